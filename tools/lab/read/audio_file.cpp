#include "tools/lab/read/audio_file.h"

#include <algorithm>
#include <functional>

#include "codec/base/error.h"
#include "tools/audio/channel_converter.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/convert/resampler.h"

namespace bearing {
namespace {

// Reads piece by piece, so that only the result is ever whole in memory. `convert` gives each
// piece `channels` channels.
template <class Convert>
Audio read_at_most(AudioReader& reader, double seconds, int channels, Convert convert) {
  const AudioInfo info = reader.info();
  auto left = static_cast<std::int64_t>(seconds * info.rate_hz);
  Audio audio{channels, {}};
  if (info.frames && !info.from_pipe) {
    const std::int64_t expected = std::clamp<std::int64_t>(*info.frames, 0, left);
    audio.samples.reserve(resampled_length(expected, info.rate_hz, kSampleRate) * channels);
  }
  const auto append = [&](std::span<const float> samples) {
    audio.samples.insert(audio.samples.end(), samples.begin(), samples.end());
  };
  Resampler resampler(info.rate_hz, kSampleRate, channels);
  std::vector<float> piece(4096 * info.channels);
  while (left > 0) {
    const std::int64_t frames = std::min(static_cast<std::int64_t>(reader.read(piece)), left);
    if (frames == 0) break;
    append(resampler.process(convert(std::span(piece).first(frames * info.channels))));
    left -= frames;
  }
  append(resampler.finish());
  return audio;
}

}  // namespace

AudioFile read_ears_or_ambix(AudioReader& reader, ChannelChoices choices, double max_seconds) {
  const int channels = reader.info().channels;
  if (choices.layout && choices.layout->layout.channels() != channels) choices.layout.reset();
  if (channels == 2 && !choices.layout) {
    return {read_at_most(reader, max_seconds, 2, std::identity()), reader.warnings()};
  }
  const Convention likely = choices.convention.value_or(convention_of(reader.info().content));
  const bool labelled =
      !reader.info().tracks.empty() || !reader.info().layout.names.empty() || reader.info().adm;
  if (!labelled && !choices.layout && !AmbisonicLayout::find(likely, channels)) {
    throw Error(reader.name() + ": it has " + std::to_string(channels) +
                " channels, but binaural has 2 and " + describe(likely) + " has " +
                describe_channel_counts(likely) + "; a loudspeaker mix needs --input");
  }
  const ChannelMap map = map_channels(reader.name(), reader.info(), choices);
  if (map.array) throw Error(reader.name() + ": it holds raw capsules, not Ambisonics");
  ChannelConverter converter(map, reader.info().rate_hz);
  Audio audio = read_at_most(reader, max_seconds, map.outputs, [&](std::span<const float> stored) {
    return converter.process(stored);
  });
  std::vector<std::string> warnings = reader.warnings();
  for (const std::string& line : converter.warnings()) {
    warnings.push_back(reader.name() + ": " + line);
  }
  return {std::move(audio), std::move(warnings)};
}

}  // namespace bearing
