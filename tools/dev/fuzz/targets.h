// The parsers as functions of arbitrary bytes. Each feeds what it accepts to the code that would
// use it. A refusal is fine; a broken promise throws std::logic_error.
#pragma once

#include <array>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "codec/base/bytes.h"

namespace bearing::fuzz {

using Input = std::vector<uint8_t>;

struct Target {
  std::string_view name;
  bool (*run)(Bytes input);       // says whether the input was accepted
  std::vector<Input> (*seeds)();  // valid inputs, made by our own writers where there is one
};

extern const Target kPacket, kMetadata, kStream, kWav, kAdm, kMp4, kLayout, kGeometry, kPose, kSofa,
    kHead, kOsc, kScene;

inline constexpr std::array kTargets = {&kPacket, &kMetadata, &kStream,   &kWav,  &kAdm,
                                        &kMp4,    &kLayout,   &kGeometry, &kPose, &kSofa,
                                        &kHead,   &kOsc,      &kScene};

inline void require(bool promise_kept, const std::string& promise) {
  if (!promise_kept) throw std::logic_error("broken: " + promise);
}

}  // namespace bearing::fuzz
