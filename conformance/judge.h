// Compares a decoder's output with a vector's reference (spec 12.4).
#pragma once

#include <optional>
#include <string>

#include "conformance/descriptor.h"

namespace bearing::conformance {

struct Verdict {
  std::string fault{};  // where and how the output differs; empty if it passes
  // The worst figures, against the level of the reference, if audio was compared.
  std::optional<double> error_db{}, peak_db{};
};

Verdict judge_audio(const Descriptor& vector, const Audio& reference, const Audio& output);

// Reads the two files. Throws Error only if the reference cannot be read. After a seek, the output
// begins at `start`, which is the first sample of a window.
Verdict judge(const Descriptor& vector, Stage stage, const std::string& output_path, int start = 0);

}  // namespace bearing::conformance
