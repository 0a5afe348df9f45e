// Scoring in the C API.
#include <array>

#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/convert/resampler.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/measure/score.h"
#include "tools/library/boundary.h"
#include "tools/load/sofa_file.h"

using namespace bearing;
using namespace bearing::api;

namespace {

constexpr int kMaxSeconds = 3600;
constexpr float kMaxSample = 1e10f;  // above any 32-bit integer, and far from overflow

// To a full AmbiX set, and any head-locked pair.
Audio as_ambix(const bearing_recording& recording, std::span<const float> samples) {
  constexpr std::array kConventions = {Convention::ambix, Convention::n3d, Convention::fuma};
  unsigned index = 0;  // C lets an enum hold any integer
  std::memcpy(&index, &recording.convention, sizeof index);
  require(index < kConventions.size(), "there is no such convention");
  if (recording.channels == 2) return {2, {samples.begin(), samples.end()}};

  const Convention convention = kConventions[index];
  const auto layout = AmbisonicLayout::find(convention, recording.channels);
  if (!layout) {
    throw Error("it has " + std::to_string(recording.channels) +
                " channels, but binaural has 2 and " + describe(convention) + " has " +
                describe_channel_counts(convention));
  }
  const int channels = harmonic_count(layout->shape.order) + (layout->shape.head_locked ? 2 : 0);
  Audio ambix = Audio::silence(channels, recording.frames);
  for (int frame = 0; frame < recording.frames; ++frame) {
    for (const auto [channel, gain] : layout->routes) {
      ambix.at(frame, channel) = gain * samples.front();
      samples = samples.subspan(1);
    }
  }
  return ambix;
}

Audio audio_of(const std::string& name, const bearing_recording* theirs) try {
  const bearing_recording recording = read_struct(theirs);
  const int rate_hz = recording.rate_hz != 0 ? recording.rate_hz : kSampleRate;
  require(rate_hz >= kMinRateHz && rate_hz <= kMaxRateHz,
          "the sample rate is not from 4000 to 384000 Hz");
  require(recording.frames >= 0 && recording.channels >= 0, "a count is negative");
  require(recording.frames <= kMaxSeconds * rate_hz, "it is longer than an hour");
  Audio audio = as_ambix(recording, given(recording.samples, static_cast<size_t>(recording.frames) *
                                                                 recording.channels));
  require(peak(audio) <= kMaxSample, "a sample is not a number, or is above 1e10");
  if (rate_hz != kSampleRate) {
    audio.samples = resample(audio.samples, audio.channels, rate_hz, kSampleRate);
  }
  return audio;
} catch (const Error& error) {
  throw Error(name + ": " + error.what());
}

HrirSet head_of(const bearing_compare_settings& settings, const Warn& warn) {
  if (settings.head == nullptr && settings.head_bytes == 0) {
    return load_head(settings.sofa != nullptr ? settings.sofa : "", warn);
  }
  require(settings.sofa == nullptr || *settings.sofa == 0, "the head is given twice");
  return parse_head("the head", given(static_cast<const char*>(settings.head), settings.head_bytes),
                    warn);
}

Reference reference_of(const Listener& listener, const bearing_recording* recording) {
  const Audio audio = audio_of("the reference", recording);
  require(peak(audio) > 0, "the reference is silent, so there is nothing to score");
  return {listener, audio};
}

}  // namespace

bearing_result bearing_compare(const bearing_recording* reference, const bearing_recording* test,
                               const bearing_compare_settings* settings, bearing_score* score) {
  return guarded([&] {
    const Warn warn = gather_warnings();
    stated_size(score);
    const Listener listener(
        head_of(settings != nullptr ? read_struct(settings) : bearing_compare_settings{}, warn));
    const Reference analysed = reference_of(listener, reference);
    const Score found = analysed.score(audio_of("the test", test));
    const auto single = [](double value) { return static_cast<float>(value); };
    return write_struct({.size = 0,
                         .rating = single(found.rating),
                         .cues = single(found.faults.cues),
                         .blur = single(found.faults.blur),
                         .narrowing = single(found.faults.narrowing),
                         .tonality = single(found.faults.tonality),
                         .attack = single(found.faults.attack),
                         .error = single(found.error),
                         .level_db = single(found.level_db),
                         .ild_db = single(found.ild_db),
                         .coherence = single(found.coherence),
                         .gain_db = single(found.gain_db),
                         .delay_frames = found.delay_samples},
                        score);
  });
}
