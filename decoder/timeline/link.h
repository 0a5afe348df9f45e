// A stream is a chain of links, each with its own headers and configuration (spec 2.1). Positions
// count 48 kHz frames of output from the start of the whole chain.
#pragma once

#include <algorithm>

#include "codec/format/config.h"
#include "codec/format/ogg_opus.h"

namespace bearing {

// Eleven years. Positions stop here, so that a product with a sample rate cannot overflow.
inline constexpr int64_t kMaxPosition = int64_t{1} << 44;

// The longest loss that is concealed in one piece.
inline constexpr int64_t kMaxGapFrames = int64_t{30} * kSampleRate;

struct Link {
  OpusHead head;
  Tags tags;
  StreamConfig config;
  int64_t start = 0;

  // Known once the link has been read, and from the outset if the source can seek.
  int64_t frames = 0;
  int length_correction = 0;

  // Where it lies in the Ogg stream.
  int serial = 0;
  int64_t audio_offset = 0;  // of the first page after the headers
  int64_t end_offset = 0;
  int64_t start_granule = 0;  // where the decoder's output reaches `start`, lag included
  int64_t origin = 0;         // the position of the first packet, which is before `start`

  [[nodiscard]] int64_t end() const { return start + frames; }

  [[nodiscard]] int64_t position_of(int64_t granule) const {
    return std::clamp(start + sane_granule(granule) - start_granule, -kMaxPosition, kMaxPosition);
  }

  // The rate of the encoder's input; 48 kHz if the header gives none, or an absurd one.
  [[nodiscard]] int input_rate() const {
    const bool usable = head.input_rate >= 1000 && head.input_rate <= 384000;
    return usable ? static_cast<int>(head.input_rate) : kSampleRate;
  }

  // The length of the encoder's input, at its own rate.
  [[nodiscard]] int64_t input_frames() const {
    const int64_t rounded = (frames * input_rate() + kSampleRate / 2) / kSampleRate;
    return std::max<int64_t>(rounded + length_correction, 0);
  }

  // Leaves room for sums and differences.
  static int64_t sane_granule(int64_t granule) {
    constexpr int64_t kLimit = int64_t{1} << 60;
    return std::clamp(granule, -kLimit, kLimit);
  }
};

}  // namespace bearing
