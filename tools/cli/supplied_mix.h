#pragma once

#include "tools/audio/convert/resampler.h"
#include "tools/files/audio_reader.h"
#include "tools/prepare/trim.h"

namespace bearing::cli {

// The maker's own stereo master, which goes into the encoder beside a recording. It may have any
// rate. Within a second of the recording's length it is cut, or filled up with silence.
class SuppliedMix {
 public:
  // Throws Error if it is not mono or stereo, or if both lengths are known and too far apart. The
  // excerpt is the recording's, and is cut from the mix too.
  SuppliedMix(const std::string& path, const Excerpt& excerpt, std::string recording_name,
              std::optional<double> recording_s);

  // Adds left and right to each frame of the recording's, at 48 kHz. Valid until the next call.
  std::span<const float> append_to(std::span<const float> samples, int channels);

  // At the recording's end. Gives warnings, and throws Error if the lengths are too far apart.
  std::vector<std::string> finish();

 private:
  bool read_more();
  void check_length(double recording_s, double mix_s) const;

  std::string recording_name_;
  AudioReader reader_;
  Resampler resampler_;
  std::vector<float> stored_, waiting_, joined_;
  Trim trim_;
  std::int64_t frames_wanted_ = 0;
  bool ended_ = false;
};

}  // namespace bearing::cli
