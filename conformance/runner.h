#pragma once

#include <filesystem>
#include <string>

#include "conformance/judge.h"

namespace bearing::conformance {

struct Result {
  std::string vector;
  Verdict verdict;
  double time_s = 0;
  bool refused = false;  // rightly or not, but cleanly

  [[nodiscard]] bool passed() const { return verdict.fault.empty(); }
};

// Runs a decoder on one vector at a time, in a temporary folder, and judges what it does.
class Runner {
 public:
  // The command is for the shell. Throws Error unless it has the marks that the stage needs.
  Runner(std::string command, Stage stage, double limit_s);
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;
  ~Runner();

  static void check_command(const std::string& command, Stage stage);

  Result run(const Descriptor& vector);

 private:
  Result run_once(const Descriptor& vector, int start);

  std::string command_;
  Stage stage_;
  double limit_s_;
  std::filesystem::path folder_;
};

}  // namespace bearing::conformance
