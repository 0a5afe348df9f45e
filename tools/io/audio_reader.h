#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "tools/io/audio_info.h"

namespace bearing {

// Reads audio of any common format from files or a pipe, as interleaved floats in the stored
// channel order. Failures throw Error.
class AudioReader {
 public:
  // Samples beyond this, 36 dB over full scale, are damage. They become 0, as do NaN and Inf.
  static constexpr float kMaxSample = 64;

  explicit AudioReader(const std::string& path);  // "-" is standard input
  // The channels of several files side by side, as recorders write one file per track.
  explicit AudioReader(std::vector<std::string> paths, const TrackRequest& request = {});
  ~AudioReader();

  [[nodiscard]] const std::string& name() const noexcept { return name_; }  // for messages
  [[nodiscard]] const AudioInfo& info() const noexcept { return info_; }

  // Gives the number of frames read: 0 only at the end. A pipe gives what has arrived.
  std::size_t read(std::span<float> samples);

  // See InputFile::when_idle().
  void when_idle(const std::function<bool()>& catch_up);

  // All that is left, at once and at the given rate.
  std::vector<float> read_all(int rate_hz);

  // Lines about damage that was worked around. Complete once the end is reached.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Part;

  std::size_t read_side_by_side(std::span<float> samples);

  std::vector<std::unique_ptr<Part>> parts_;
  std::string name_;
  AudioInfo info_;
  std::vector<float> scratch_;
  bool reordered_ = false;
  std::int64_t bad_samples_ = 0;
};

}  // namespace bearing
