// Numbers, times and blocks, as the XML of ITU-R BS.2076 writes them.
#pragma once

#include "tools/audio/adm/block.h"
#include "tools/audio/adm/xml.h"

namespace bearing::adm {

// Reads the fields of one element. A value that is malformed throws Error, which names the element.
class Values {
 public:
  Values(const InputFile& file, Node element) : file_(file), element_(element) {}

  [[nodiscard]] double number(std::string_view name, double otherwise) const;  // a child
  [[nodiscard]] double time_s(const char* name, double otherwise) const;       // an attribute
  [[nodiscard]] float gain() const;
  [[nodiscard]] std::optional<Convention> normalisation() const;

  // From the children of that name, each with one coordinate. Nothing if there are none.
  [[nodiscard]] std::optional<Position> position(std::string_view name) const;

  // Adds what the element's children ask for and is not rendered.
  void note_omissions(Omissions& omissions) const;

  [[nodiscard]] Block block(Type type, Omissions& omissions) const;

 private:
  [[noreturn]] void refuse(std::string_view field, std::string_view value) const;
  [[nodiscard]] double number_in(Node node) const;
  [[nodiscard]] double time_in(pugi::xml_attribute attribute, double otherwise) const;
  void read_loudspeaker(Block& block) const;
  void read_object(Block& block, Omissions& omissions) const;
  void read_harmonic(Block& block) const;

  const InputFile& file_;
  Node element_;
};

// The blocks of a channel, one at a time.
class BlockReader {
 public:
  BlockReader(InputFile& file, Range blocks, Type type)
      : file_(&file), splitter_(file, blocks, kMaxBlockBytes), type_(type) {}

  // Nothing at the end.
  std::optional<Block> next(Omissions& omissions);

 private:
  InputFile* file_;
  Splitter splitter_;
  Type type_;
};

}  // namespace bearing::adm
