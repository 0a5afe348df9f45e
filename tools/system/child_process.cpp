#include "tools/system/child_process.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <fstream>

namespace bearing {
namespace {

constexpr int kMostLoad = 40;  // a child that waits this many times its processor time is stuck

// Calls read() or write() until all the bytes have passed.
bool transfer(const auto& call, int file, void* data, std::size_t size) {
  for (auto* at = static_cast<char*>(data); size > 0;) {
    const ssize_t done = call(file, at, size);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) return false;
    at += done;
    size -= done;
  }
  return true;
}

void lower_limit(int resource, rlim_t most) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min(limit.rlim_cur, most);
  setrlimit(resource, &limit);
}

// The child must end in silence, and run none of the handlers of the program that it was forked
// from.
void confine(Allowance allowance) {
  for (int number = 1; number < NSIG; ++number) std::signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_CPU, allowance.processor_s);
  if (rlim_t pages = 0; std::ifstream("/proc/self/statm") >> pages) {
    lower_limit(RLIMIT_AS, pages * getpagesize() + allowance.bytes);
  }
  alarm(kMostLoad * allowance.processor_s);
}

[[noreturn]] void serve(Work work, std::string_view input, Allowance allowance, int pipe) {
  try {
    confine(allowance);
    std::string result = work(input);
    std::int64_t size = std::ssize(result);
    _exit(transfer(write, pipe, &size, sizeof size) && transfer(write, pipe, result.data(), size)
              ? 0
              : 1);
  } catch (...) {
    _exit(1);
  }
}

}  // namespace

std::optional<std::string> run_in_child(Work work, std::string_view input, Allowance allowance) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) return work(input);
  const pid_t child = fork();
  if (child == 0) {
    close(ends[0]);
    serve(work, input, allowance, ends[1]);
  }
  close(ends[1]);

  // The result itself shows success, since a host program may collect the child's status.
  std::optional<std::string> result;
  std::int64_t size = 0;
  if (transfer(read, ends[0], &size, sizeof size) && size >= 0 && size <= allowance.bytes) {
    if (!transfer(read, ends[0], result.emplace(size, 0).data(), size)) result.reset();
  }
  close(ends[0]);
  if (child < 0) return work(input);
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  return result;
}

}  // namespace bearing
