// Makes the table of the built-in head from a symmetric set, the MIT KEMAR that libmysofa installs:
//
//   make_default_head /usr/share/libmysofa/default.sofa > decoder/outputs/default_head.bin
//
// The measurements include the ear canal and a small loudspeaker. Dividing by the diffuse-field
// response takes both out.

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numeric>
#include <vector>

#include "codec/base/error.h"
#include "codec/dsp/fft.h"
#include "decoder/outputs/default_head.h"
#include "decoder/outputs/hrir_set.h"
#include "tools/load/sofa_file.h"

namespace bearing {
namespace {

constexpr int kTaps = HrirSet::kTaps;
constexpr int kBins = kTaps / 2 + 1;
constexpr int kBassBins = 6;  // up to 300 Hz
constexpr int kKeptLead = 28;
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

void put(float value) {
  const long word = std::lround(value);
  std::cout.put(static_cast<char>(word & 0xFF)).put(static_cast<char>(word >> 8 & 0xFF));
}

void put_ear(std::span<const Complex> response, int ear, std::span<const Complex> filter) {
  std::vector<Complex> bins(kBins);
  for (int bin = 0; bin < kBins; ++bin) bins[bin] = response[2 * bin + ear] * filter[bin];

  // The loudspeaker had no bass, which a head only delays.
  const Complex edge = std::log(bins[kBassBins]);
  for (int bin = 0; bin < kBassBins; ++bin) {
    bins[bin] = std::exp(edge * (static_cast<float>(bin) / kBassBins));
  }
  std::vector<float> taps(kTaps);
  RealFft(kTaps).inverse(bins, taps);
  std::vector<float> kept(kDefaultHeadTaps);
  for (int i = 0; i < kDefaultHeadTaps; ++i) {
    const float fade = std::min(static_cast<float>(kDefaultHeadTaps - i) / 32, 1.0f);
    kept[i] = fade * taps[(i - kKeptLead + kTaps) % kTaps] / kTaps;
  }

  // Cutting the response short loses some bass, which a broad arch puts back.
  const float lost = 1 - std::accumulate(kept.begin(), kept.end(), 0.0f);
  for (int i = 0; i < kDefaultHeadTaps; ++i) {
    const float arch = std::sin(kPi * (static_cast<float>(i) + 0.5f) / kDefaultHeadTaps);
    put((kept[i] + lost * arch * kPi / (2 * kDefaultHeadTaps)) * kDefaultHeadStepsPerUnit);
  }
}

void put_table(const Sofa& sofa) {
  const HrirSet head(sofa);
  const std::vector<Complex> filter = equaliser(head);
  for (int i = 0; i < sofa.measurements; ++i) {
    const Vec3 direction = normalized(sofa.position_m(i));
    if (direction.y < -1e-3f) continue;
    put(direction.z > 0.9999f ? 0 : std::abs(azimuth_deg(direction)) * kDefaultHeadStepsPerDegree);
    put(elevation_deg(direction) * kDefaultHeadStepsPerDegree);
    for (int ear = 0; ear < 2; ++ear) put_ear(both_ears(head, direction), ear, filter);
  }
}

}  // namespace
}  // namespace bearing

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: make_default_head HEAD.sofa > default_head.bin\n";
    return 2;
  }
  try {
    bearing::put_table(bearing::load_sofa(argv[1]));
  } catch (const bearing::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
