#include "tools/lab/measure/audio_file.h"

#include "codec/base/error.h"
#include "tools/io/ambisonic_layout.h"
#include "tools/io/convention_check.h"
#include "tools/io/resampler.h"

namespace bearing {
namespace {

Audio read_at_most(AudioReader& reader, double seconds) {
  const int channels = reader.info().channels, rate_hz = reader.info().rate_hz;
  std::vector<float> samples, piece(4096 * channels);
  for (auto left = static_cast<std::size_t>(seconds * rate_hz); left > 0;) {
    const std::size_t frames = std::min(reader.read(piece), left);
    if (frames == 0) break;
    samples.insert(samples.end(), piece.data(), piece.data() + frames * channels);
    left -= frames;
  }
  if (rate_hz != kSampleRate) samples = resample(samples, channels, rate_hz, kSampleRate);
  return {channels, std::move(samples)};
}

Convention stated_convention(const AudioReader& reader) {
  const Content content = reader.info().content;
  if (content == Content::a_format) throw Error(reader.name() + ": it is A-format, not Ambisonics");
  return convention_of(content);
}

}  // namespace

AudioFile read_ears_or_ambix(AudioReader& reader, std::optional<Convention> convention,
                             double max_seconds) {
  const int channels = reader.info().channels;
  if (channels == 2) return {read_at_most(reader, max_seconds), reader.warnings()};
  if (!convention) convention = stated_convention(reader);
  const std::optional<AmbisonicLayout> layout = AmbisonicLayout::find(*convention, channels);
  if (!layout) {
    throw Error(reader.name() + ": it has " + std::to_string(channels) +
                " channels, but binaural has 2 and " + describe(*convention) + " has " +
                describe_channel_counts(*convention));
  }
  const Audio stored = read_at_most(reader, max_seconds);
  const int frames = stored.frames();
  Audio ambix =
      Audio::silence(layout->shape.harmonics() + (layout->shape.head_locked ? 2 : 0), frames);
  for (int frame = 0; frame < frames; ++frame) {
    for (int channel = 0; channel < channels; ++channel) {
      const AmbisonicLayout::Route route = layout->routes[channel];
      ambix.at(frame, route.channel) = route.gain * stored.at(frame, channel);
    }
  }

  std::vector<std::string> warnings = reader.warnings();
  ConventionCheck check(*convention);
  if (layout->shape.full_order > 0) check.observe(ambix.samples, ambix.channels);
  if (const auto doubt = check.warning()) warnings.push_back(reader.name() + ": " + *doubt);
  return {std::move(ambix), std::move(warnings)};
}

}  // namespace bearing
