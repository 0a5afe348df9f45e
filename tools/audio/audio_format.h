#pragma once

#include <cstdint>
#include <optional>

#include "codec/dsp/conventions.h"
#include "tools/audio/audio_info.h"

namespace bearing {

enum class SampleFormat { f32, s24, s16 };

// What is to be written.
struct AudioFormat {
  int channels = 1;
  int rate_hz = 48000;
  std::optional<SampleFormat> samples{};   // by default f32, where the file's format allows
  std::uint32_t channel_mask = 0;          // the loudspeakers, as WAV counts them
  std::optional<Convention> convention{};  // of a full set, which a head-locked pair may follow
  TagLines tags{};
  std::int64_t max_riff_bytes = 0xFFFFFFFE;  // a longer WAV file becomes RF64
  std::optional<Picture> picture{};          // to be copied into a container

  [[nodiscard]] bool floating() const {
    return samples.value_or(SampleFormat::f32) == SampleFormat::f32;
  }
  [[nodiscard]] int sample_bytes() const {
    return floating() ? 4 : samples == SampleFormat::s24 ? 3 : 2;
  }
  [[nodiscard]] int frame_bytes() const { return sample_bytes() * channels; }
};

}  // namespace bearing
