#include "tools/cli/recording.h"

#include "tools/cli/console.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

constexpr std::size_t kFramesPerRead = 1920;

}  // namespace

// The choices come first, so that a slip in the flags is reported before any input is waited for.
Recording::Recording(const std::vector<std::string>& paths, const InputFlags& flags,
                     const Excerpt& excerpt)
    : choices_(flags.choices()),
      reader_(paths, flags.join ? Split::parts : Split::channels, flags.request),
      map_(map_channels(name(), file(), choices_)),
      sensors_(map_.array ? Sensors(*map_.array) : Sensors(map_.shape)),
      converter_(map_, file().rate_hz),
      resampler_(file().rate_hz, kSampleRate, map_.outputs),
      stored_(kFramesPerRead * file().channels),
      trim_(excerpt, file().rate_hz) {}

std::span<const float> Recording::read() {
  while (!ended_) {
    const std::size_t frames = trim_.done() ? 0 : reader_.read(stored_);
    if (frames == 0) {
      ended_ = true;
      if (frames_skipped() > 0 && frames_read() == 0) {
        throw Error(name() + ": --start is past its end at " +
                    format_number(static_cast<double>(trim_.frames_seen()) / file().rate_hz, 3) +
                    " s");
      }
      return resampler_.finish();
    }
    // The converter takes every frame, since objects move with the time.
    const auto converted = converter_.process(std::span(stored_).first(frames * file().channels));
    const auto samples = trim_.process(converted, map_.outputs);
    if (const auto resampled = resampler_.process(samples); !resampled.empty()) return resampled;
  }
  return {};
}

std::optional<double> Recording::duration_s() const {
  return file().frames
             ? std::optional(static_cast<double>(trim_.kept_of(*file().frames)) / file().rate_hz)
             : std::nullopt;
}

void Recording::report_late_labels(const AudioInfo& late) const {
  std::string loss = late.tags != file().tags ? "their tags are not kept" : "";
  try {
    const ChannelMap meant = map_channels(name(), late, choices_);
    if (meant.routes != map_.routes || meant.array.has_value() != map_.array.has_value()) {
      loss = "the channels were misread, for by them it is " + meant.description;
    }
  } catch (const Error&) {
    loss = late.adm ? "its ADM metadata was not used" : "the channels were misread";
  }
  if (loss.empty()) return;
  warn(name() + ": its labels follow the samples, too late for a pipe, so " + loss +
       "; give the file by name");
}

void Recording::report() {
  for (const std::string& line : reader_.warnings()) warn(line);
  if (const auto& late = reader_.late_info()) report_late_labels(*late);
  for (const std::string& line : converter_.warnings()) warn(name() + ": " + line);
}

}  // namespace bearing::cli
