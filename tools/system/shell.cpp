#include "tools/system/shell.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <thread>

#include "codec/base/error.h"
#include "tools/system/input_file.h"

namespace bearing {
namespace {

constexpr int kCannotRun = 127;
constexpr int kSignalBase = 128;  // the shell's status for a child that a signal ended

[[noreturn]] void become_shell(const char* command, const char* log_path) {
  // In a group of its own it does not see an interrupt from the terminal, so it follows us out.
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int ignored : {SIGPIPE, SIGXFSZ}) std::signal(ignored, SIG_DFL);
  const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
  const int log = open(log_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (dup2(nothing, STDIN_FILENO) >= 0 && dup2(log, STDOUT_FILENO) >= 0 &&
      dup2(log, STDERR_FILENO) >= 0) {
    execl("/bin/sh", "sh", "-c", command, nullptr);
  }
  _exit(kCannotRun);
}

// Leaves the child unreaped, so that its number cannot pass to another process.
bool ends_within(pid_t child, double limit_s) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(limit_s);
  while (std::chrono::steady_clock::now() < deadline) {
    siginfo_t info{};
    if (waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0) {
      return true;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

}  // namespace

Exit run_shell(const std::string& command, const std::string& log_path, double limit_s) {
  const pid_t child = fork();
  if (child < 0) throw Error("cannot start the shell: " + describe_errno(errno));
  if (child == 0) become_shell(command.c_str(), log_path.c_str());
  setpgid(child, child);

  const bool in_time = ends_within(child, limit_s);
  kill(-child, SIGKILL);
  int status = 0;
  if (waitpid(child, &status, 0) < 0) {
    throw Error("cannot wait for the shell: " + describe_errno(errno));
  }
  if (!in_time) return {Exit::Kind::timeout};
  const int code = WIFSIGNALED(status) ? kSignalBase + WTERMSIG(status) : WEXITSTATUS(status);
  if (code > kSignalBase && code - kSignalBase < NSIG) {
    return {.kind = Exit::Kind::crash, .cause = strsignal(code - kSignalBase)};
  }
  return {Exit::Kind::status, code};
}

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '/' || c == '.' || c == '_' || c == '-';
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

}  // namespace bearing
