// Scripts and some recorders store samples in another form than their header states. Read as
// stated, those are noise, or far too loud or quiet, in ways that sound never is.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/audio/sample_form.h"

namespace bearing {

struct FoundForm {
  SampleForm form;
  std::string warning{};  // empty if the header does not contradict it

  // Its 32-bit integers are so small that they could be 24-bit ones, but may also just be quiet.
  bool may_be_unshifted = false;
};

// From some whole samples of a file. Nothing if too few of them have sound.
std::optional<FoundForm> find_sample_form(const SampleForm& stated, std::string_view stored);

}  // namespace bearing
