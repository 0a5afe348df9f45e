// The XML of an axml chunk. Its audioBlockFormat elements can fill gigabytes, so they are cut out
// and parsed one at a time. All else is parsed as one document.
#pragma once

#include <optional>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "tools/audio/adm/chunks.h"

namespace bearing::adm {

inline constexpr std::size_t kMaxBlockBytes = 64 << 10;
inline constexpr std::size_t kMaxOutlineBytes = 8 << 20;

using Node = pugi::xml_node;

// Names are compared without the prefix of their namespace.
std::string_view name_of(Node node);
Node child(Node parent, std::string_view name);
std::vector<Node> children(Node parent, std::string_view name);
std::string_view text_of(Node node);  // trimmed

[[noreturn]] void fail(const InputFile& file, const std::string& cause);

// Cuts a range of XML into pieces: some text and one tag, or some text and a whole block. Comments
// are dropped. Throws Error for a piece of over `max_bytes`.
class Splitter {
 public:
  Splitter(InputFile& file, Range range, std::size_t max_bytes);

  // False at the end.
  bool next();

  [[nodiscard]] const std::string& piece() const noexcept { return piece_; }
  [[nodiscard]] bool is_block() const noexcept { return is_block_; }
  [[nodiscard]] std::int64_t position() const noexcept;  // after the piece

 private:
  std::optional<std::string_view> take_tag();
  bool read_more();
  void check_size(std::size_t bytes) const;

  InputFile* file_;
  Range unread_;
  std::size_t max_bytes_;
  std::string buffer_, piece_;
  std::size_t taken_ = 0;  // of the buffer
  bool is_block_ = false;
};

// All but the blocks. Throws Error if it is damaged or too large.
class Outline {
 public:
  Outline(InputFile& file, Range axml);

  // The element audioFormatExtended, which is null if there is none.
  [[nodiscard]] Node root() const;

  // Where the blocks of an audioChannelFormat lie. Empty if it has none.
  [[nodiscard]] Range blocks_of(Node channel) const;

 private:
  pugi::xml_document document_;
  std::vector<Range> runs_;  // of blocks with nothing between them
};

}  // namespace bearing::adm
