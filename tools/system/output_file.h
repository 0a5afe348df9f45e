#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/system/input_file.h"

namespace bearing {

// What shows that a file of a common format is the program's own, and may be replaced.
inline constexpr std::string_view kOwnMark = "Written by bearing";

// A file that appears under its name only when it is complete. Until commit() the bytes go to a
// hidden file beside it, which the destructor removes. Pipes and devices are written directly.
// Nothing is buffered. Failures throw Error.
class OutputFile {
 public:
  // Files that must appear together are `held`: after commit() they stay hidden until release().
  enum class Naming { at_commit, held };

  explicit OutputFile(const std::string& path,
                      Naming naming = Naming::at_commit);  // "-" is standard output
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  [[nodiscard]] const std::string& name() const noexcept { return name_; }  // for messages
  [[nodiscard]] bool seekable() const noexcept { return !temporary_.empty(); }
  [[nodiscard]] std::int64_t bytes_written() const noexcept { return bytes_written_; }

  void write(std::string_view bytes);
  void write(std::span<const std::uint8_t> bytes);
  void commit();
  void release();

  // Where the bytes of a held file can be read, from commit() to release().
  [[nodiscard]] const std::string& hidden_path() const noexcept { return temporary_; }

  // Only if it is seekable.
  void overwrite(std::int64_t offset, std::string_view bytes);
  [[nodiscard]] std::string read_back(std::int64_t offset, std::int64_t count) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void create_temporary();

  std::string name_, target_, temporary_;
  Naming naming_;
  Handle handle_ = -1;
  std::int64_t bytes_written_ = 0;
};

// Makes a folder if it is missing, with its parents. The destructor removes those that it made and
// that are still empty. Throws Error.
class OutputFolder {
 public:
  explicit OutputFolder(const std::filesystem::path& path);
  ~OutputFolder();
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

 private:
  std::vector<std::filesystem::path> made_;  // the innermost first
};

// A whole file at once.
void write_file(const std::string& path, std::string_view bytes);

// Whether the path is "-", or the system's name for standard output.
bool is_standard_output(const std::string& path);

// Throws Error if the two paths lead to one file, by whatever links or redirections.
void refuse_to_overwrite(const std::string& input, const std::string& output);

// For a program's start. An interrupt then removes every unfinished file, and a closed pipe or a
// file size limit becomes a failed write.
void guard_outputs_against_signals();

}  // namespace bearing
