#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace bearing {

struct Allowance {
  int processor_s;
  std::int64_t bytes;  // of memory, beyond what it starts with
};

// It depends on nothing but its input, so a fresh process can run it as well as a copy of this one.
using Work = std::string (*)(std::string_view input);

// Does the work in a process of its own and returns its result, or nothing if it crashes, throws or
// exceeds its allowance. This contains a library's accidents; it is no sandbox. Where no process
// can be started, the work is done in this one.
std::optional<std::string> run_in_child(Work work, std::string_view input, Allowance allowance);

}  // namespace bearing
