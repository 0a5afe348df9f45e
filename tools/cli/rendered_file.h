#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "tools/audio/convert/resampler.h"
#include "tools/cli/output_flags.h"
#include "tools/files/audio_writer.h"

namespace bearing::cli {

// Takes rendered samples at 48 kHz, and writes the stretch, rate and format that the flags ask for.
// They come in parts, such as the links of a chain, each of which keeps its own exact length.
// Positions count 48 kHz frames from the start of the part.
class RenderedFile {
 public:
  RenderedFile(const std::string& path, const OutputFlags& flags, const Target& target,
               int channels, int input_rate_hz, const TagLines& tags,
               const std::optional<Picture>& picture);

  [[nodiscard]] int channels() const noexcept { return channels_; }

  // Whatever comes before this position has no effect on the file, and may be left out.
  [[nodiscard]] std::int64_t first_needed() const noexcept { return first_needed_; }

  // How long the part is so far. After a jump in the positions that were written, it is less.
  [[nodiscard]] std::int64_t reached() const noexcept { return first_needed_ + taken_; }

  // Whether the end of --duration has been written.
  [[nodiscard]] bool full() const noexcept { return end_ && next_ >= *end_ && next_ > first_; }

  void write(std::int64_t position, std::span<const float> samples);

  // The part was that long when it was recorded.
  void end_part(std::int64_t frames, int input_rate_hz);

  // Throws Error if --start lay beyond the end of `input`, and warns of clipping.
  void commit(const std::string& input);

 private:
  void begin_part();
  void write_resampled(std::span<const float> samples);

  int channels_, rate_hz_;
  AudioWriter writer_;
  std::optional<Resampler> resampler_;
  std::int64_t first_needed_ = 0, taken_ = 0;

  // In frames of the whole output, as it would be without --start and --duration.
  std::int64_t first_;
  std::optional<std::int64_t> end_;
  std::int64_t part_start_ = 0, resampler_start_ = 0, next_ = 0;
};

}  // namespace bearing::cli
