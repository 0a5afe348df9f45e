#pragma once

#include <string>

namespace bearing {

struct Exit {
  enum class Kind { status, crash, timeout };

  Kind kind;
  int status = 0;
  std::string cause{};  // of a crash, in the system's words
};

// Runs a command line in the system's shell, with no input and all that it prints going to
// `log_path`. Whatever it started is killed when it ends or runs out of time.
Exit run_shell(const std::string& command, const std::string& log_path, double limit_s);

// As one word for the shell. A word that needs no quotes gets none.
std::string shell_word(const std::string& text);

}  // namespace bearing
