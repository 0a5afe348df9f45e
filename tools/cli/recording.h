#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "encoder/input/array/sensors.h"
#include "tools/audio/channel_converter.h"
#include "tools/audio/convert/resampler.h"
#include "tools/cli/input_flags.h"
#include "tools/files/audio_reader.h"
#include "tools/prepare/trim.h"

namespace bearing::cli {

// A recording as an input model takes it: at 48 kHz, and as a full AmbiX set or an array's
// capsules. A loudspeaker mix or ADM comes as its scene.
class Recording {
 public:
  // Several paths are the channels or the parts of one recording. Throws Error if they do not fit
  // the flags. Of an excerpt, all lengths below are its own.
  Recording(const std::vector<std::string>& paths, const InputFlags& flags,
            const Excerpt& excerpt = {});

  [[nodiscard]] const std::string& name() const noexcept { return reader_.name(); }
  [[nodiscard]] const AudioInfo& file() const noexcept { return reader_.info(); }
  [[nodiscard]] const Sensors& sensors() const noexcept { return sensors_; }

  // What the channels are taken to be, and why. For a note, once nothing more can be refused.
  [[nodiscard]] std::string description() const { return name() + ": " + map_.description; }

  // The next interleaved frames of channel_count(sensors()), valid until the next call. Empty only
  // at the end.
  std::span<const float> read();

  // See InputFile::when_idle().
  void when_idle(const std::function<bool()>& catch_up) { reader_.when_idle(catch_up); }

  // At the file's own rate.
  [[nodiscard]] std::int64_t frames_skipped() const noexcept { return trim_.first(); }
  [[nodiscard]] std::int64_t frames_read() const noexcept { return trim_.frames_kept(); }
  [[nodiscard]] double seconds_read() const noexcept {
    return static_cast<double>(frames_read()) / file().rate_hz;
  }
  [[nodiscard]] std::optional<double> duration_s() const;  // if the file announces it

  // Warns of whatever was wrong with the input. For the end.
  void report();

 private:
  void report_late_labels(const AudioInfo& late) const;

  ChannelChoices choices_;
  AudioReader reader_;
  ChannelMap map_;
  Sensors sensors_;
  ChannelConverter converter_;
  Resampler resampler_;
  std::vector<float> stored_;
  Trim trim_;
  bool ended_ = false;
};

}  // namespace bearing::cli
