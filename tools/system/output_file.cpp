#include "tools/system/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <utility>

#include "codec/base/error.h"

namespace bearing {
namespace {

namespace fs = std::filesystem;

// The paths of the unfinished files, in a form that a signal handler may read.
std::array<std::atomic<const char*>, 256> unfinished;

void replace_unfinished(const char* from, const char* to) {
  for (auto& entry : unfinished) {
    const char* expected = from;
    if (entry.compare_exchange_strong(expected, to)) return;
  }
}

void remove_unfinished_and_die(int signal) {
  for (const auto& entry : unfinished) {
    if (const char* path = entry.load()) unlink(path);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

bool find_file(const std::string& path, int standard_descriptor, struct stat& status) {
  return (path == "-" ? fstat(standard_descriptor, &status) : stat(path.c_str(), &status)) == 0;
}

}  // namespace

OutputFile::OutputFile(const std::string& path, Naming naming)
    : name_(path == "-" ? "standard output" : path), naming_(naming) {
  struct stat old {};
  const bool exists = find_file(path, STDOUT_FILENO, old);
  if (is_standard_output(path)) {
    handle_ = dup(STDOUT_FILENO);
  } else if (exists && !S_ISREG(old.st_mode)) {
    handle_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (!exists || access(path.c_str(), W_OK) == 0) {
    target_ = exists ? fs::canonical(path).string() : path;  // a symbolic link stays one
    create_temporary();
    if (exists && handle_ >= 0) fchmod(handle_, old.st_mode & 0777);
  }
  if (handle_ < 0) {
    fail("cannot write: " + (errno == ENOENT ? "no such folder" : describe_errno(errno)));
  }
}

void OutputFile::create_temporary() {
  static std::atomic<int> serial;
  do {
    const auto name = ".bearing-" + std::to_string(getpid()) + "-" + std::to_string(++serial);
    temporary_ = fs::path(target_).replace_filename(name + ".part");
    handle_ = open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (handle_ < 0 && errno == EEXIST);
  if (handle_ >= 0) replace_unfinished(nullptr, temporary_.c_str());
}

OutputFile::~OutputFile() {
  if (handle_ >= 0) close(handle_);
  if (!seekable()) return;
  unlink(temporary_.c_str());
  replace_unfinished(temporary_.c_str(), nullptr);
}

void OutputFile::fail(const std::string& cause) const { throw Error(name_ + ": " + cause); }

void OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(handle_, bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail("cannot write: " + describe_errno(errno));
    bytes.remove_prefix(count);
    bytes_written_ += count;
  }
}

void OutputFile::write(std::span<const std::uint8_t> bytes) {
  write(std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size()));
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the file
void OutputFile::overwrite(std::int64_t offset, std::string_view bytes) {
  if (pwrite(handle_, bytes.data(), bytes.size(), offset) != std::ssize(bytes)) {
    fail("cannot write: " + describe_errno(errno));
  }
}

std::string OutputFile::read_back(std::int64_t offset, std::int64_t count) const {
  std::string bytes(count, 0);
  if (pread(handle_, bytes.data(), bytes.size(), offset) != count) {
    fail("cannot read back what was written: " + describe_errno(errno));
  }
  return bytes;
}

void OutputFile::commit() {
  if (close(std::exchange(handle_, -1)) != 0) fail("cannot write: " + describe_errno(errno));
  if (naming_ == Naming::at_commit) release();
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the file
void OutputFile::release() {
  if (seekable() && std::rename(temporary_.c_str(), target_.c_str()) != 0) {
    fail("cannot write: " + describe_errno(errno));
  }
}

OutputFolder::OutputFolder(const fs::path& path) {
  std::error_code error;
  for (fs::path folder = path;
       folder.has_relative_path() && !fs::exists(fs::symlink_status(folder, error));
       folder = folder.parent_path()) {
    made_.push_back(folder);
  }
  fs::create_directories(path, error);
  if (error) {
    throw Error(path.string() + ": cannot be made a folder: " + describe_errno(error.value()));
  }
}

OutputFolder::~OutputFolder() {
  std::error_code not_empty;
  for (const fs::path& folder : made_) fs::remove(folder, not_empty);
}

void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

bool is_standard_output(const std::string& path) { return path == "-" || path == "/dev/stdout"; }

void refuse_to_overwrite(const std::string& input, const std::string& output) {
  struct stat in {
  }, out{};
  if (find_file(input, STDIN_FILENO, in) && find_file(output, STDOUT_FILENO, out) &&
      S_ISREG(in.st_mode) && in.st_dev == out.st_dev && in.st_ino == out.st_ino) {
    throw Error(output + ": it is also an input, and would be overwritten");
  }
}

void guard_outputs_against_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // What the caller ignores, as nohup does, stays ignored.
    if (std::signal(signal, remove_unfinished_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace bearing
