#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "tools/system/input_file.h"

namespace bearing {

// A file that appears under its name only when it is complete. Until commit() the bytes go to a
// hidden file beside it, which the destructor removes. Pipes and devices are written directly.
// Nothing is buffered. Failures throw Error.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);  // "-" is standard output
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  [[nodiscard]] const std::string& name() const noexcept { return name_; }  // for messages
  [[nodiscard]] bool seekable() const noexcept { return !temporary_.empty(); }
  [[nodiscard]] std::int64_t bytes_written() const noexcept { return bytes_written_; }

  void write(std::string_view bytes);
  void write(std::span<const std::uint8_t> bytes);
  void commit();

  // Only if it is seekable.
  void overwrite(std::int64_t offset, std::string_view bytes);
  [[nodiscard]] std::string read_back(std::int64_t offset, std::int64_t count) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void create_temporary();

  std::string name_, target_, temporary_;
  Handle handle_ = -1;
  std::int64_t bytes_written_ = 0;
};

// A whole file at once.
void write_file(const std::string& path, std::string_view bytes);

// Throws Error if the two paths lead to one file, by whatever links or redirections.
void refuse_to_overwrite(const std::string& input, const std::string& output);

// For a program's start. An interrupt then removes every unfinished file, and a closed pipe or a
// file size limit becomes a failed write.
void guard_outputs_against_signals();

}  // namespace bearing
