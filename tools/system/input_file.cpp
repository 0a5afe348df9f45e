#include "tools/system/input_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <exception>
#include <memory>
#include <system_error>

#include "codec/base/error.h"

namespace bearing {

std::string describe_errno(int code) {
  if (code == ENOENT) return "not found";
  std::string text = std::generic_category().message(code);
  text[0] = static_cast<char>(std::tolower(text[0]));
  return text;
}

InputFile::InputFile(const std::string& path) : name_(path == "-" ? "standard input" : path) {
  handle_ = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status {};
  if (handle_ < 0 || fstat(handle_, &status) != 0) fail(describe_errno(errno));
  if (S_ISDIR(status.st_mode)) {
    close(handle_);
    fail("it is a folder, not a file");
  }
  if (S_ISREG(status.st_mode) && lseek(handle_, 0, SEEK_CUR) == 0) size_ = status.st_size;
}

InputFile::InputFile(std::string name, std::string bytes)
    : name_(std::move(name)), size_(std::ssize(bytes)), memory_(std::move(bytes)) {}

InputFile::~InputFile() {
  if (handle_ < 0) return;
  if (std::uncaught_exceptions() == 0) drain();
  close(handle_);
}

void InputFile::drain() const noexcept {
  using namespace std::chrono;
  struct stat status {};
  if (fstat(handle_, &status) != 0 || !(S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))) {
    return;
  }
  const auto deadline = steady_clock::now() + kMaxDrainTime;
  std::array<char, 1 << 16> bytes{};
  pollfd request{handle_, POLLIN, 0};
  while (true) {
    const auto left = ceil<milliseconds>(deadline - steady_clock::now());
    if (left <= 0ms || poll(&request, 1, static_cast<int>(left.count())) <= 0) return;
    if (read(handle_, bytes.data(), bytes.size()) <= 0) return;
  }
}

void InputFile::fail(const std::string& cause) const { throw Error(name_ + ": " + cause); }

void InputFile::await_bytes() {
  using namespace std::chrono;
  constexpr milliseconds kPatience{10};
  const auto left = std::max(ceil<milliseconds>(kPatience - waited_), 0ms);
  const auto start = steady_clock::now();
  pollfd request{handle_, POLLIN, 0};
  if (poll(&request, 1, 0) > 0) return;
  const bool arrived = poll(&request, 1, static_cast<int>(left.count())) > 0;
  waited_ += steady_clock::now() - start;
  if (!arrived && catch_up_()) waited_ = {};
}

std::size_t InputFile::receive(std::span<char> bytes, std::int64_t offset) {
  if (size_ && offset >= *size_) return 0;
  if (handle_ < 0) return memory_.copy(bytes.data(), bytes.size(), offset);
  if (!size_ && catch_up_) await_bytes();
  while (true) {
    const ssize_t count = size_ ? pread(handle_, bytes.data(), bytes.size(), offset)
                                : read(handle_, bytes.data(), bytes.size());
    if (count >= 0) return count;
    if (errno != EINTR) fail("cannot read: " + describe_errno(errno));
  }
}

std::string InputFile::peek(std::int64_t offset, std::size_t count) {
  const auto fill = [this](std::string& bytes, std::int64_t start, std::size_t wanted) {
    std::size_t have = bytes.size();
    bytes.resize(std::max(have, wanted));
    while (have < wanted) {
      const auto got =
          receive(std::span(bytes).subspan(have), start + static_cast<std::int64_t>(have));
      if (got == 0) break;
      have += got;
    }
    bytes.resize(have);
  };
  if (size_) {
    std::string bytes;
    fill(bytes, offset, std::min<std::size_t>(count, std::max<std::int64_t>(*size_ - offset, 0)));
    return bytes;
  }
  assert(offset >= position_);
  const std::size_t skip = offset - position_;
  if (skip + count > kMaxPeekBytes) {
    fail("the header is longer than the " + std::to_string(kMaxPeekBytes >> 20) +
         " MiB allowed on a pipe");
  }
  fill(ahead_, position_, skip + count);
  return ahead_.substr(std::min(skip, ahead_.size()), count);
}

std::size_t InputFile::read_some(std::span<char> bytes) {
  std::size_t count = ahead_.copy(bytes.data(), bytes.size());
  ahead_.erase(0, count);
  if (count == 0) count = receive(bytes, position_);
  position_ += static_cast<std::int64_t>(count);
  return count;
}

void InputFile::seek(std::int64_t offset) {
  if (!size_) {
    peek(offset, 0);
    ahead_.erase(0, offset - position_);
  }
  position_ = offset;
}

void InputFile::make_seekable() {
  if (size_) return;
  assert(position_ == 0);
  const auto fail_to_copy = [this] {
    fail("cannot copy it to a temporary file: " + describe_errno(errno));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy(std::tmpfile(), std::fclose);
  if (!copy) fail_to_copy();
  std::string bytes(1 << 16, 0);
  while (const std::size_t count = read_some(bytes)) {
    if (std::fwrite(bytes.data(), 1, count, copy.get()) != count) fail_to_copy();
  }
  if (std::fflush(copy.get()) != 0 || dup2(fileno(copy.get()), handle_) < 0) fail_to_copy();
  size_ = position_;
  position_ = 0;
}

void InputFile::store_standard_input() {
  InputFile input("-");
  input.make_seekable();
  if (lseek(input.handle_, 0, SEEK_SET) != 0 || dup2(input.handle_, STDIN_FILENO) < 0) {
    input.fail("cannot copy it to a temporary file: " + describe_errno(errno));
  }
}

}  // namespace bearing
