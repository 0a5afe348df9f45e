#include "tools/library/encoding.h"

#include "decoder/outputs/binaural_output.h"
#include "tools/audio/convert/resampler.h"
#include "tools/library/turned_input.h"
#include "tools/text/text.h"

namespace bearing {

std::unique_ptr<InputModel> input_model(const Sensors& sensors, const Coding& coding) {
  return turned(
      make_input_model(sensors, coding.analysis, coding.framing(), coding.settings.sources),
      coding.orientation);
}

MixSource mix_source(const Coding& coding) {
  if (coding.mix == Mix::cardioids) return {};
  if (coding.mix == Mix::supplied) return {.make_filter = {}, .supplied = true};
  return {[](const StreamConfig& config) -> MixFilter {
    const BinauralOutput head(HrirSet::default_head());
    return [ears = head.bed_mixer(config.scene.order, config.framing)](const Spectrum& scene,
                                                                       Spectrum& pair) {
      for (int band = 0; band < kBands; ++band) ears.mix_add(band, scene.channels(), scene, pair);
    };
  }};
}

Encoding::Encoding(const Sensors& sensors, int rate_hz, const Coding& coding, Sink sink)
    : Encoder(input_model(sensors, coding), coding.settings, std::move(sink), mix_source(coding)),
      rate_hz_(rate_hz) {}

std::vector<std::string> Encoding::warnings() const {
  std::vector<std::string> lines;
  if (config().stereo) {
    lines.emplace_back(
        "some players refuse the stereo mix of format version 2, and some play it as loud "
        "noise; version 3 is ordinary Opus");
  }
  // The metadata takes a little on top of what Opus does.
  const int most = plan().most_useful_bitrate();
  if (!plan().target_faults && plan().bitrate > most + most / 20) {
    lines.push_back("Opus can use only about " +
                    std::to_string((most + plan().mix_bitrate) / 1000) + " of the " +
                    std::to_string(bitrate() / 1000) + " kb/s for this scene, so " +
                    (plan().cbr ? "the rest is padding" : "the file will be smaller"));
  }
  return lines;
}

void Encoding::finish(std::int64_t recorded_frames) {
  const std::int64_t coded = resampled_length(recorded_frames, rate_hz_, kSampleRate);
  const std::int64_t decoded = resampled_length(coded, kSampleRate, rate_hz_);
  Encoder::finish(static_cast<int>(recorded_frames - decoded));
}

Tag parse_tag(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) throw Error(in_quotes(text) + " is not NAME=VALUE");
  Tag tag{text.substr(0, equals), to_utf8(text.substr(equals + 1))};
  write_opus_tags({tag});  // to refuse a bad name now
  return tag;
}

}  // namespace bearing
