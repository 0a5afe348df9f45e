#include "tools/lab/measure/listener.h"

#include <cmath>
#include <string>

#include "codec/base/error.h"
#include "codec/dsp/channel_fft.h"
#include "codec/dsp/fft.h"
#include "codec/dsp/kernels.h"
#include "tools/lab/measure/magls.h"

namespace bearing {
namespace {

// Overlap-add: a hop of input and a response together fit a transform of two hops.
constexpr int kHop = HrirSet::kTaps, kBins = kHop + 1, kEars = HrirSet::kEars;

// A turn about z mixes each harmonic with its twin of the opposite index.
Matrix turned_filters(const std::vector<Audio>& facing_front, float yaw_deg) {
  const int harmonics = static_cast<int>(facing_front.size());
  Matrix filters(kBins * harmonics, 2 * kEars);
  RealFft fft(2 * kHop);
  std::vector<float> taps(2 * kHop);
  std::vector<Complex> bins(kBins);
  for (int acn = 0; acn < harmonics; ++acn) {
    const int index = harmonic_index(acn);
    const Audio& own = facing_front[acn];
    const Audio& twin = facing_front[acn - 2 * index];
    const float angle = static_cast<float>(index) * radians(yaw_deg);
    const float cos = std::cos(angle), sin = std::sin(angle);
    for (int ear = 0; ear < kEars; ++ear) {
      for (int i = 0; i < kHop; ++i) {
        taps[i] = (cos * own.at(i, ear) - sin * twin.at(i, ear)) / (2 * kHop);
      }
      fft.forward(taps, bins);
      for (int bin = 0; bin < kBins; ++bin) {
        filters[bin * harmonics + acn][2 * ear] = bins[bin].real();
        filters[bin * harmonics + acn][2 * ear + 1] = bins[bin].imag();
      }
    }
  }
  return filters;
}

Audio filter_to_ears(const Audio& ambix, int harmonics, std::span<const Matrix> filters) {
  const int frames = ambix.frames(), outputs = kEars * static_cast<int>(filters.size());
  const std::vector<float> no_window(2 * kHop, 1), zeros(kHop * ambix.channels);
  FftPlan forward(kHop, ambix.channels, no_window), inverse(kHop, outputs, no_window);
  Spectrum scene(kBins, ambix.channels), heard(kBins, outputs);
  Matrix overlap(kHop, outputs);
  Audio ears = Audio::silence(outputs, (frames + kHop - 1) / kHop * kHop), spare;
  for (int first = 0; first < frames; first += kHop) {
    forward_fft(forward, ambix.view(first, kHop, spare), zeros, scene);
    heard.clear();
    Rows pair = heard.all();
    pair.columns = kEars;
    for (const Matrix& at_one_yaw : filters) {
      filter_add(scene.all(), at_one_yaw.all(), harmonics, pair);
      pair.data += kEars;
    }
    inverse_fft(inverse, heard, overlap, std::span(&ears.at(first, 0), kHop * outputs));
  }
  ears.samples.resize(static_cast<std::size_t>(frames) * outputs);
  return ears;
}

void add_head_locked_pair(const Audio& audio, Audio& ears) {
  for (int frame = HrirSet::kLead; frame < audio.frames(); ++frame) {
    for (int output = 0; output < ears.channels; ++output) {
      ears.at(frame, output) += audio.at(frame - HrirSet::kLead, audio.channels - 2 + output % 2);
    }
  }
}

}  // namespace

const Listener::Decoder& Listener::decoder(int order) const {
  const std::scoped_lock lock(designing_);
  if (decoders_[order].empty()) {
    const std::vector<Audio> facing_front = magls_responses(head_, order);
    Decoder designed;
    for (const float yaw_deg : yaws_deg_) designed.push_back(turned_filters(facing_front, yaw_deg));
    decoders_[order] = std::move(designed);
  }
  return decoders_[order];
}

Audio Listener::hear(const Audio& audio) const {
  if (audio.channels == 2) return audio;
  const int order = static_cast<int>(std::sqrt(audio.channels)) - 1;
  const int extra = audio.channels - harmonic_count(order);
  if (order > kMaxOrder || (extra != 0 && extra != 2)) {
    throw Error(std::to_string(audio.channels) + " channels are neither binaural nor AmbiX");
  }
  Audio ears = filter_to_ears(audio, harmonic_count(order), decoder(order));
  if (extra != 0) add_head_locked_pair(audio, ears);
  return ears;
}

}  // namespace bearing
