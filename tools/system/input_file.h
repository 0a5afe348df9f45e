#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>

namespace bearing {

// What the system calls an open file or socket. Only this folder uses one.
using Handle = int;

// The bytes of a file or a pipe. A pipe keeps what has been peeked at, so that a header can be
// examined in any order before the reading starts. Failures throw Error.
class InputFile {
 public:
  static constexpr std::int64_t kMaxPeekBytes = 32 << 20;  // ahead of the position, on a pipe
  static constexpr std::chrono::seconds kMaxDrainTime{10};

  explicit InputFile(const std::string& path);     // "-" is standard input
  InputFile(std::string name, std::string bytes);  // in memory, and no system call is made

  // Unless an exception is under way, takes what is left in a pipe, so that the sender does not
  // die of SIGPIPE. One that has not finished within kMaxDrainTime is taken to be live, and cut
  // off.
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  [[nodiscard]] const std::string& name() const noexcept { return name_; }           // for messages
  [[nodiscard]] std::optional<std::int64_t> size() const noexcept { return size_; }  // none: a pipe
  [[nodiscard]] std::int64_t position() const noexcept { return position_; }

  // Up to `count` bytes from `offset`, which on a pipe must not lie before the position.
  std::string peek(std::int64_t offset, std::size_t count);

  // Waits for at least one byte, and gives what has arrived. 0 is the end.
  std::size_t read_some(std::span<char> bytes);

  // Calls `catch_up` before waiting on a pipe, once the waits add up to 10 ms since it last gave
  // true. So it runs at every pause of a live source, and seldom for one that is merely piped.
  void when_idle(std::function<bool()> catch_up) { catch_up_ = std::move(catch_up); }

  // A pipe can only move forward.
  void seek(std::int64_t offset);

  // Copies a pipe that has not been read from to a nameless temporary file, and goes on with that.
  void make_seekable();

  // If standard input is a pipe, puts such a file in its place, so that "-" can be read many times.
  static void store_standard_input();

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void drain() const noexcept;
  void await_bytes();
  std::size_t receive(std::span<char> bytes, std::int64_t offset);

  std::string name_;
  Handle handle_ = -1;
  std::optional<std::int64_t> size_;
  std::int64_t position_ = 0;
  std::string memory_;  // all the bytes, if there is no handle
  std::string ahead_;   // of a pipe: the bytes from the position on that have already arrived
  std::function<bool()> catch_up_;
  std::chrono::steady_clock::duration waited_{};
};

// A cause for messages, such as "no such file or directory".
std::string describe_errno(int code);

}  // namespace bearing
