#include "bench/quality/stimuli.h"

#include <algorithm>

#include "codec/base/error.h"
#include "tools/audio/convert/resampler.h"
#include "tools/files/audio_writer.h"
#include "tools/lab/measure/probes.h"
#include "tools/system/environment.h"
#include "tools/system/input_file.h"

namespace bearing::bench {
namespace {

constexpr int kAnchorRateHz = 7500;  // the resampler passes a little over nine tenths of its band
constexpr int kFadeFrames = kSampleRate / 50;
constexpr float kPeak = 0.7f;

float amplitude(double level_db) { return static_cast<float>(std::pow(10, level_db / 20)); }

}  // namespace

Audio heard(const Listener& listener, const Audio& ambix, const Score& score) {
  Audio ears = listener.hear(ambix).first_channels(2).excerpt(score.delay_samples, ambix.frames());
  ears.scale(amplitude(-score.gain_db));
  return ears;
}

Audio anchor(const Audio& ears) {
  Audio mono{1, ears.channel(0)};
  mono.add({1, ears.channel(1)});
  const std::vector<float> narrow = resample(mono.samples, 1, kSampleRate, kAnchorRateHz);
  Audio both{2, {}};
  for (const float sample : resample(narrow, 1, kAnchorRateHz, kSampleRate)) {
    both.samples.insert(both.samples.end(), 2, sample);
  }
  both.scale(amplitude(total_level_db(ears) - total_level_db(both)));
  return both.excerpt(0, ears.frames());
}

void master(std::span<Stimulus> stimuli) {
  float highest = 1e-9f;
  for (const Stimulus& stimulus : stimuli) highest = std::max(highest, peak(stimulus.ears));
  for (auto& [name, ears] : stimuli) {
    const int frames = ears.frames();
    for (int frame = 0; frame < frames; ++frame) {
      const int from_edge = std::min({frame, frames - 1 - frame, kFadeFrames});
      const float gain = kPeak / highest * static_cast<float>(from_edge) / kFadeFrames;
      for (int ear = 0; ear < 2; ++ear) ears.at(frame, ear) *= gain;
    }
  }
}

std::string to_flac(const Audio& audio) {
  const std::filesystem::path folder = make_temporary_folder();
  const std::string path = folder / "stimulus.flac";
  write_audio(path, {.channels = audio.channels, .samples = SampleFormat::s16}, audio.samples);
  InputFile file(path);
  std::filesystem::remove_all(folder);
  return file.peek(0, file.size().value());
}

}  // namespace bearing::bench
