#include "tools/cli/rendered_file.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tools/audio/tags.h"
#include "tools/cli/console.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

// Longer than the resampler's filter at the lowest rate.
constexpr std::int64_t kRunUpFrames = kSampleRate / 10;

AudioFormat format_for(const OutputFlags& flags, const Target& target, int channels, int rate_hz,
                       TagLines tags, const std::optional<Picture>& picture) {
  AudioFormat format{channels,          rate_hz,        flags.format, target.channel_mask,
                     target.convention, std::move(tags)};
  format.picture = picture;
  return format;
}

}  // namespace

RenderedFile::RenderedFile(const std::string& path, const OutputFlags& flags, const Target& target,
                           int channels, int input_rate_hz, const TagLines& tags,
                           const std::optional<Picture>& picture)
    : channels_(channels),
      rate_hz_(flags.rate_hz.value_or(container_for_name(path) ? kSampleRate : input_rate_hz)),
      writer_(path, format_for(flags, target, channels, rate_hz_,
                               retimed(tags, input_rate_hz, rate_hz_,
                                       std::llround(flags.start_s * rate_hz_)),
                               picture)),
      first_(std::llround(flags.start_s * rate_hz_)) {
  if (flags.duration_s) end_ = first_ + std::llround(*flags.duration_s * rate_hz_);
  begin_part();
}

// The resampler starts where a frame of one rate falls on a frame of the other, so that an excerpt
// has the samples of the whole.
void RenderedFile::begin_part() {
  const int period = kSampleRate / std::gcd(kSampleRate, rate_hz_);
  const std::int64_t skipped = std::max<std::int64_t>(first_ - part_start_, 0);
  const std::int64_t position = resampled_length(skipped, rate_hz_, kSampleRate) - kRunUpFrames;
  first_needed_ = std::max<std::int64_t>(position, 0) / period * period;
  taken_ = 0;
  next_ = resampler_start_ = part_start_ + resampled_length(first_needed_, kSampleRate, rate_hz_);
  resampler_.emplace(kSampleRate, rate_hz_, channels_);
}

void RenderedFile::write(std::int64_t position, std::span<const float> samples) {
  const std::int64_t frames = std::ssize(samples) / channels_;
  const std::int64_t early = std::clamp<std::int64_t>(first_needed_ - position, 0, frames);
  taken_ += frames - early;
  write_resampled(resampler_->process(samples.subspan(early * channels_)));
}

void RenderedFile::write_resampled(std::span<const float> samples) {
  const std::int64_t frames = std::ssize(samples) / channels_;
  const std::int64_t from = std::clamp<std::int64_t>(first_ - next_, 0, frames);
  const std::int64_t to = end_ ? std::clamp(*end_ - next_, from, frames) : frames;
  writer_.write(samples.subspan(from * channels_, (to - from) * channels_));
  next_ += frames;
}

void RenderedFile::end_part(std::int64_t frames, int input_rate_hz) {
  part_start_ += resampled_length(frames, input_rate_hz, rate_hz_);
  write_resampled(resampler_->finish(part_start_ - resampler_start_));
  begin_part();
}

void RenderedFile::commit(const std::string& input) {
  if (!full() && part_start_ < first_) {
    throw Error(input + ": --start is past its end at " +
                format_number(static_cast<double>(part_start_) / rate_hz_, 3) + " s");
  }
  for (const std::string& line : writer_.commit()) warn(line);
  if (const auto overshoot_db = writer_.overshoot_db()) {
    warn(writer_.name() + ": the output clips by " + format_number(*overshoot_db, 1) +
         " dB; lower it with --gain " + format_number(-std::ceil(*overshoot_db), 0) +
         ", or use --format f32");
  }
}

}  // namespace bearing::cli
