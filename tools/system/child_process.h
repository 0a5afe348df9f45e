#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace bearing {

struct Allowance {
  int processor_s;
  std::int64_t bytes;  // beyond what this process has mapped
};

// Runs `work` in a fork of this process and returns its result, or nothing if it crashes, throws or
// exceeds its allowance. This contains a library's accidents; it is no sandbox. Where no process
// can be started, the work is done in this one.
std::optional<std::string> run_in_child(const std::function<std::string()>& work,
                                        Allowance allowance);

}  // namespace bearing
