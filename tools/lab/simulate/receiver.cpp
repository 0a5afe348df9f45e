#include "tools/lab/simulate/receiver.h"

#include <algorithm>
#include <bit>

#include "codec/array/array_response.h"
#include "codec/dsp/conventions.h"
#include "codec/dsp/fft.h"
#include "codec/dsp/harmonics.h"
#include "tools/lab/measure/convolver.h"

namespace bearing::sim {
namespace {

// Room for the time that sound takes to cross the array, and for the ringing on either side.
int taps_needed(const MicrophoneArray& array) {
  float reach_s = 0;
  for (const Capsule& capsule : array.capsules) {
    reach_s = std::max(reach_s, length(capsule.position_m) / kSpeedOfSound);
  }
  if (array.measured) {
    reach_s = static_cast<float>(array.measured->samples.rows()) / array.measured->rate_hz;
  }
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(2 * reach_s * kSampleRate) + 192));
}

std::vector<Audio> array_responses(const MicrophoneArray& array, std::span<const Vec3> directions,
                                   int taps) {
  const int capsules = array.channels();
  const int nyquist = taps / 2;
  ArrayResponse response(array, directions);
  std::vector spectra(directions.size() * capsules, std::vector<Complex>(nyquist + 1));
  for (int bin = 0; bin < nyquist; ++bin) {
    const float hz = static_cast<float>(bin) * kSampleRate / static_cast<float>(taps);
    // A fractional delay is short only if it fades out towards half the sample rate.
    const float fade = 0.5f + 0.5f * std::cos(kPi * std::max(0.0f, hz - 21000) / 3000);
    const float gain = (bin % 2 == 0 ? fade : -fade) / static_cast<float>(taps);  // taps / 2 late
    const std::span<const Complex> values = response.at(hz);
    for (std::size_t i = 0; i < values.size(); ++i) spectra[i][bin] = gain * values[i];
  }

  RealFft fft(taps);
  std::vector<float> samples(taps);
  std::vector responses(directions.size(), Audio::silence(capsules, taps));
  for (int i = 0; i < std::ssize(spectra); ++i) {
    fft.inverse(spectra[i], samples);
    for (int tap = 0; tap < taps; ++tap)
      responses[i / capsules].at(tap, i % capsules) = samples[tap];
  }
  return responses;
}

}  // namespace

Audio Receiver::hear(std::span<const Vec3> directions, const Audio& waves) const {
  const Convolver filters(respond(directions));
  if (lead == 0) return filters.apply(waves);
  return filters.apply(waves.excerpt(0, waves.frames() + lead)).excerpt(lead, waves.frames());
}

Receiver ambisonics(int order) {
  const int channels = harmonic_count(order);
  return {channels, 0, [=](std::span<const Vec3> directions) {
            std::vector<Audio> responses;
            for (const Vec3 direction : directions) {
              std::vector<float>& gains =
                  responses.emplace_back(Audio::silence(channels, 1)).samples;
              evaluate_harmonics(order, direction, gains);
              for (int acn = 0; acn < channels; ++acn) {
                gains[acn] /= channel_meaning(Convention::ambix, acn).to_n3d;
              }
            }
            return responses;
          }};
}

Receiver microphones(const MicrophoneArray& array) {
  const int taps = taps_needed(array);
  return {array.channels(), taps / 2, [=](std::span<const Vec3> directions) {
            return array_responses(array, directions, taps);
          }};
}

Receiver ears(HrirSet head) {
  return {HrirSet::kEars, HrirSet::kLead,
          [head = std::move(head)](std::span<const Vec3> directions) {
            std::vector<Audio> responses;
            for (const Vec3 direction : directions) {
              const auto [left, right] = head.impulse_responses(direction);
              Audio& response = responses.emplace_back(Audio{HrirSet::kEars, {}});
              for (int tap = 0; tap < HrirSet::kTaps; ++tap) {
                response.samples.insert(response.samples.end(), {left[tap], right[tap]});
              }
            }
            return responses;
          }};
}

}  // namespace bearing::sim
