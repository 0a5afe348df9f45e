#pragma once

#include <memory>
#include <span>

#include "codec/format/ogg_opus.h"

namespace bearing {

// Measures a stereo mix by EBU R 128, in constant memory, for the tag of RFC 7845 section 5.2.1.
class TrackGain {
 public:
  static constexpr const char* kName = "R128_TRACK_GAIN";

  TrackGain();
  ~TrackGain();

  // Interleaved, at 48 kHz.
  void add(std::span<const float> samples);

  // The gain to -23 LUFS, or none if all has been below the standard's gate. The value always has
  // the same length, so that it can be put in place of an earlier one.
  [[nodiscard]] Tag tag() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace bearing
