#pragma once

#include "decoder/ogg/byte_source.h"
#include "tools/io/input_file.h"

namespace bearing {

// A coded stream in a file, or in a pipe if the path is "-".
class StreamFile final : public ByteSource {
 public:
  explicit StreamFile(const std::string& path) : file_(path) {}

  size_t read(std::span<uint8_t> buffer) override {
    return file_.read_some({reinterpret_cast<char*>(buffer.data()), buffer.size()});
  }
  [[nodiscard]] std::optional<int64_t> size() const override { return file_.size(); }
  void seek(int64_t offset) override { file_.seek(offset); }
  [[nodiscard]] std::string name() const override { return file_.name(); }

 private:
  InputFile file_;
};

}  // namespace bearing
