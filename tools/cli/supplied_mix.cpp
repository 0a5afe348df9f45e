#include "tools/cli/supplied_mix.h"

#include <cmath>

#include "codec/base/error.h"
#include "codec/dsp/stft.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

constexpr double kMostDifferenceS = 1;
constexpr double kRoundingS = 0.001;
constexpr std::size_t kFramesPerRead = 4096;

}  // namespace

SuppliedMix::SuppliedMix(const std::string& path, const Excerpt& excerpt,
                         std::string recording_name, std::optional<double> recording_s)
    : recording_name_(std::move(recording_name)),
      reader_(path),
      resampler_(reader_.info().rate_hz, kSampleRate, reader_.info().channels),
      stored_(kFramesPerRead * reader_.info().channels),
      trim_(excerpt, reader_.info().rate_hz) {
  const AudioInfo& info = reader_.info();
  if (info.channels > 2) {
    throw Error(reader_.name() + ": it has " + std::to_string(info.channels) +
                " channels, and a mix is stereo or mono");
  }
  if (recording_s && info.frames) {
    check_length(*recording_s, static_cast<double>(trim_.kept_of(*info.frames)) / info.rate_hz);
  }
}

std::span<const float> SuppliedMix::append_to(std::span<const float> samples, int channels) {
  const std::size_t frames = samples.size() / channels, width = reader_.info().channels;
  while (waiting_.size() < frames * width && read_more()) continue;
  waiting_.resize(std::max(waiting_.size(), frames * width));
  joined_.assign(samples.begin(), samples.end());
  change_channels(joined_, channels, channels + 2, 0);
  for (std::size_t i = 0; i < frames; ++i) {
    joined_[(i + 1) * (channels + 2) - 2] = waiting_[i * width];
    joined_[(i + 1) * (channels + 2) - 1] = waiting_[(i + 1) * width - 1];
  }
  waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(frames * width));
  frames_wanted_ += static_cast<std::int64_t>(frames);
  return joined_;
}

std::vector<std::string> SuppliedMix::finish() {
  while (read_more()) waiting_.clear();
  const double recording_s = static_cast<double>(frames_wanted_) / kSampleRate;
  const double mix_s = static_cast<double>(trim_.frames_kept()) / reader_.info().rate_hz;
  check_length(recording_s, mix_s);
  std::vector<std::string> warnings = reader_.warnings();
  if (std::abs(mix_s - recording_s) > kRoundingS) {
    warnings.push_back(
        reader_.name() + ": it is " + format_number(std::abs(mix_s - recording_s), 3) +
        (mix_s > recording_s ? " s longer than " : " s shorter than ") + recording_name_ +
        (mix_s > recording_s ? ", so its end is cut" : ", so silence follows it"));
  }
  return warnings;
}

bool SuppliedMix::read_more() {
  if (ended_) return false;
  const std::size_t frames = trim_.done() ? 0 : reader_.read(stored_);
  ended_ = frames == 0;
  const int channels = reader_.info().channels;
  const std::span<const float> more =
      ended_ ? resampler_.finish()
             : resampler_.process(
                   trim_.process(std::span(stored_).first(frames * channels), channels));
  waiting_.insert(waiting_.end(), more.begin(), more.end());
  return true;
}

void SuppliedMix::check_length(double recording_s, double mix_s) const {
  if (std::abs(mix_s - recording_s) <= kMostDifferenceS) return;
  throw Error(reader_.name() + ": it lasts " + format_number(mix_s, 2) + " s, and " +
              recording_name_ + " " + format_number(recording_s, 2) +
              " s; a mix must start with the recording, and be as long to within 1 s");
}

}  // namespace bearing::cli
