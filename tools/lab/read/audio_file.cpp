#include "tools/lab/read/audio_file.h"

#include "codec/base/error.h"
#include "tools/audio/channel_monitor.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/convert/resampler.h"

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

}  // namespace

AudioFile read_ears_or_ambix(AudioReader& reader, std::optional<Convention> convention,
                             double max_seconds) {
  const int channels = reader.info().channels;
  if (channels == 2) return {read_at_most(reader, max_seconds), reader.warnings()};
  const Convention likely = convention.value_or(convention_of(reader.info().content));
  if (reader.info().tracks.empty() && !AmbisonicLayout::find(likely, channels)) {
    throw Error(reader.name() + ": it has " + std::to_string(channels) +
                " channels, but binaural has 2 and " + describe(likely) + " has " +
                describe_channel_counts(likely));
  }
  const ChannelMap map = map_channels(reader.name(), reader.info(), {convention});
  if (map.array) throw Error(reader.name() + ": it holds raw capsules, not Ambisonics");
  const Audio stored = read_at_most(reader, max_seconds);
  Router router = map.router();
  const std::span<const float> ambix = router.process(stored.samples);

  ChannelMonitor monitor(map, kSampleRate);
  monitor.observe(ambix);
  std::vector<std::string> warnings = reader.warnings();
  for (const auto& lines : {map.doubts, monitor.warnings()}) {
    for (const std::string& line : lines) warnings.push_back(reader.name() + ": " + line);
  }
  return {{map.outputs, {ambix.begin(), ambix.end()}}, std::move(warnings)};
}

}  // namespace bearing
