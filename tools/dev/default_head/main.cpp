// Makes the file of the built-in head from a symmetric set, the MIT KEMAR that libmysofa installs:
//
//   make_default_head /usr/share/libmysofa/default.sofa > decoder/outputs/default_head.bin
//
// The measurements include the ear canal and a small loudspeaker. Dividing by the diffuse-field
// response takes both out. The file in the tree is pinned by the tests of release 1, and what this
// program makes differs from it by -48 dB.

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numeric>
#include <vector>

#include "codec/base/error.h"
#include "codec/dsp/fft.h"
#include "decoder/outputs/head_file.h"
#include "tools/load/sofa_file.h"

namespace bearing {
namespace {

constexpr int kTaps = HrirSet::kTaps;
constexpr int kBins = kTaps / 2 + 1;
constexpr int kBassBins = 6;  // up to 300 Hz
constexpr int kKeptTaps = 128, kKeptLead = 28;
constexpr float kMaxBoost = 8;

std::vector<Complex> both_ears(const HrirSet& head, Vec3 direction) {
  std::vector<Complex> response(2 * kBins);
  head.respond(direction, Framing::standard(), {0, kBins}, response);
  return response;
}

// The minimum-phase inverse of the diffuse-field response, by the folded cepstrum.
std::vector<Complex> equaliser(const HrirSet& head) {
  const std::vector<Vec3> sphere = fibonacci_sphere(1000);
  std::vector<Complex> bins(kBins);
  for (const Vec3 direction : sphere) {
    const std::vector<Complex> response = both_ears(head, direction);
    for (int bin = 0; bin < kBins; ++bin) bins[bin] += std::norm(response[2 * bin]);
  }
  for (int bin = 0; bin < kBins; ++bin) {
    // The bass is replaced later, but undoing its whole roll-off keeps the phase above it right.
    const float boost = std::sqrt(static_cast<float>(sphere.size()) / bins[bin].real());
    bins[bin] = std::log(bin < kBassBins ? boost : std::min(boost, kMaxBoost));
  }
  RealFft fft(kTaps);
  std::vector<float> cepstrum(kTaps);
  fft.inverse(bins, cepstrum);
  for (int i = 0; i < kTaps; ++i) {
    cepstrum[i] *= (i % (kTaps / 2) == 0 ? 1.0f : i < kTaps / 2 ? 2.0f : 0.0f) / kTaps;
  }
  fft.forward(cepstrum, bins);
  for (Complex& bin : bins) bin = std::exp(bin);
  return bins;
}

std::vector<float> equalised(std::span<const Complex> response, int ear,
                             std::span<const Complex> filter) {
  std::vector<Complex> bins(kBins);
  for (int bin = 0; bin < kBins; ++bin) bins[bin] = response[2 * bin + ear] * filter[bin];

  // The loudspeaker had no bass, which a head only delays.
  const Complex edge = std::log(bins[kBassBins]);
  for (int bin = 0; bin < kBassBins; ++bin) {
    bins[bin] = std::exp(edge * (static_cast<float>(bin) / kBassBins));
  }
  std::vector<float> taps(kTaps);
  RealFft(kTaps).inverse(bins, taps);
  std::vector<float> kept(kKeptTaps);
  for (int i = 0; i < kKeptTaps; ++i) {
    const float fade = std::min(static_cast<float>(kKeptTaps - i) / 32, 1.0f);
    kept[i] = fade * taps[(i - kKeptLead + kTaps) % kTaps] / kTaps;
  }

  // Cutting the response short loses some bass, which a broad arch puts back.
  const float lost = 1 - std::accumulate(kept.begin(), kept.end(), 0.0f);
  for (int i = 0; i < kKeptTaps; ++i) {
    const float arch = std::sin(kPi * (static_cast<float>(i) + 0.5f) / kKeptTaps);
    kept[i] += lost * arch * kPi / (2 * kKeptTaps);
  }
  return kept;
}

float rounded(float angle_deg) {
  return std::round(angle_deg * kHeadStepsPerDegree) / kHeadStepsPerDegree;
}

// The left half, equalised, and its mirror image.
Sofa mirrored(const Sofa& sofa) {
  const HrirSet head(sofa);
  const std::vector<Complex> filter = equaliser(head);
  Sofa made{sofa.convention, 0, 2, kKeptTaps, kSampleRate, {}, {}, {}};
  for (int i = 0; i < sofa.measurements; ++i) {
    const Vec3 direction = normalized(sofa.position_m(i));
    if (direction.y < -1e-3f) continue;
    const float azimuth = direction.z > 0.9999f ? 0 : rounded(std::abs(azimuth_deg(direction)));
    const int sides = azimuth == 0 || azimuth == 180 ? 1 : 2;
    for (int side = 0; side < sides; ++side, ++made.measurements) {
      made.positions.insert(made.positions.end(),
                            {side == 0 ? azimuth : -azimuth, rounded(elevation_deg(direction)), 1});
      for (const int ear : {side, 1 - side}) {
        const std::vector<float> taps = equalised(both_ears(head, direction), ear, filter);
        made.responses.insert(made.responses.end(), taps.begin(), taps.end());
      }
    }
  }
  return made;
}

}  // namespace
}  // namespace bearing

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: make_default_head HEAD.sofa > default_head.bin\n";
    return 2;
  }
  try {
    const bearing::Sofa head = bearing::mirrored(bearing::load_sofa(argv[1]));
    for (const uint8_t byte : bearing::pack_head_file(head)) std::cout << byte;
  } catch (const bearing::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
