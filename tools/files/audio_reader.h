#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tools/audio/audio_source.h"

namespace bearing {

// What each of several files holds.
enum class Split { channels, parts };

// Reads audio of any common format from files or a pipe, as interleaved floats in the stored
// channel order. Failures throw Error.
class AudioReader {
 public:
  // Samples beyond this, 36 dB over full scale, are damage. They become 0, as do NaN and Inf.
  static constexpr float kMaxSample = 64;

  explicit AudioReader(const std::string& path);  // "-" is standard input
  AudioReader(const std::vector<std::string>& paths, Split split, const TrackRequest& request = {});

  [[nodiscard]] const std::string& name() const noexcept { return source_->name; }  // for messages
  [[nodiscard]] const AudioInfo& info() const noexcept { return source_->info; }

  // At the end of a pipe: what info() would have been, if labels followed the samples.
  [[nodiscard]] const std::optional<AudioInfo>& late_info() const noexcept {
    return source_->late_info;
  }

  // Gives the number of frames read: 0 only at the end. A pipe gives what has arrived.
  std::size_t read(std::span<float> samples);

  // See InputFile::when_idle().
  void when_idle(const std::function<bool()>& catch_up);

  // All that is left, at once and at the given rate.
  std::vector<float> read_all(int rate_hz);

  // Lines about damage that was worked around. Complete once the end is reached.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  std::vector<std::unique_ptr<InputFile>> files_;
  std::unique_ptr<AudioSource> source_;
  std::int64_t bad_samples_ = 0;
};

}  // namespace bearing
