#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "encoder/array/capsule_monitor.h"
#include "encoder/array/sensors.h"
#include "tools/cli/input_flags.h"
#include "tools/io/ambisonic_layout.h"
#include "tools/io/audio_reader.h"
#include "tools/io/convention_check.h"
#include "tools/io/resampler.h"

namespace bearing::cli {

// A recording as an input model takes it: at 48 kHz, and as a full AmbiX set or an array's
// capsules.
class Recording {
 public:
  // Several paths are the channels of one recording. Throws Error if they do not fit the flags.
  Recording(const std::vector<std::string>& paths, const InputFlags& flags);

  [[nodiscard]] const std::string& name() const noexcept { return reader_.name(); }
  [[nodiscard]] const AudioInfo& file() const noexcept { return reader_.info(); }
  [[nodiscard]] const Sensors& sensors() const noexcept { return sensors_; }

  // What the channels are taken to be, and why. For a note, once nothing more can be refused.
  [[nodiscard]] const std::string& description() const noexcept { return description_; }

  // The next interleaved frames of channel_count(sensors()), valid until the next call. Empty only
  // at the end.
  std::span<const float> read();

  // See InputFile::when_idle().
  void when_idle(const std::function<bool()>& catch_up) { reader_.when_idle(catch_up); }

  // At the file's own rate.
  [[nodiscard]] std::int64_t frames_read() const noexcept { return frames_read_; }
  [[nodiscard]] double seconds_read() const noexcept {
    return static_cast<double>(frames_read_) / file().rate_hz;
  }
  [[nodiscard]] std::optional<double> duration_s() const;  // if the file announces it

  // Warns of whatever was wrong with the input. For the end.
  void report() const;

 private:
  Recording(const std::vector<std::string>& paths, const InputFlags& flags,
            std::optional<MicrophoneArray> array);

  void take_as_ambisonics(Convention convention, const std::string& reason);
  void take_as_array(MicrophoneArray array, const std::string& reason);
  [[nodiscard]] std::string channels_found() const;
  std::span<const float> route(std::span<const float> samples);

  AudioReader reader_;
  std::vector<int> selection_;
  std::vector<AmbisonicLayout::Route> routes_;  // for each selected channel; empty if none moves
  Sensors sensors_;
  std::string description_;
  std::vector<std::string> doubts_;
  std::optional<ConventionCheck> convention_check_;
  std::optional<CapsuleMonitor> capsule_monitor_;
  std::optional<Resampler> resampler_;
  std::vector<float> stored_, routed_;
  std::int64_t frames_read_ = 0;
  bool ended_ = false;
};

}  // namespace bearing::cli
