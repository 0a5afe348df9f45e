#include "encoder/model/texture.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "codec/dsp/geometry.h"
#include "codec/dsp/kernels.h"
#include "encoder/model/loudness.h"

namespace bearing {
namespace {

// A transform along the hops divides each bin into parts, of 12.5 Hz at the standard delay.
constexpr int kHops = 2 * kHopsPerBlock;
constexpr int kParts = 4;

constexpr float kMaskedGap = 0.003f;  // a peak hides the deepest gaps beside it
constexpr int kLeastReachCells = 2;
constexpr int kTonalCells = 16000 / kCellHz;  // above, a recording's roll-off would pass for a gap
constexpr float kMostRise = 1e9f;
constexpr float kTiny = 1e-30f;

}  // namespace

TextureMeter::TextureMeter(Framing framing, const Tuning& tuning)
    : tuning_(tuning),
      framing_(framing),
      history_(2 * kHops, framing.cells(0, kCells).size()),
      zoom_(2 * kParts, 2 * kHops),
      parts_(2 * kParts, history_.columns()),
      powers_(kParts, history_.columns()) {
  for (int part = 0; part < kParts; ++part) {
    for (int hop = 0; hop < kHops; ++hop) {
      const double window = std::pow(std::sin(kPi * (hop + 0.5) / kHops), 2);
      const auto turn = Complex(std::polar(window, -kPi * hop * ((part + 0.5) / kParts - 0.5)));
      zoom_[2 * part][2 * hop] = zoom_[2 * part + 1][2 * hop + 1] = turn.real();
      zoom_[2 * part][2 * hop + 1] = -turn.imag();
      zoom_[2 * part + 1][2 * hop] = turn.imag();
    }
  }
}

Texture TextureMeter::measure(std::span<const Spectrum> scene) noexcept {
  for (int row = 0; row < 2 * kHopsPerBlock; ++row) {
    const std::span<float> latest = history_[2 * kHopsPerBlock + row];
    std::ranges::copy(latest, history_[row].begin());
    const int hop = row / 2;
    for (int bin = 0; bin < history_.columns(); ++bin) {
      // A tone in the middle of an odd bin changes its sign with every hop.
      const float value = scene[hop].all()[2 * bin + row % 2][0];
      latest[bin] = hop * bin % 2 == 0 ? value : -value;
    }
  }
  Texture texture;
  find_contrast(texture);
  find_attacks(texture);
  is_first_ = false;
  return texture;
}

// The arithmetic over the geometric mean of the fine spectrum around each strip.
void TextureMeter::find_contrast(Texture& texture) noexcept {
  multiply(zoom_.all(), history_.all(), parts_.all());
  multiply_elements(parts_.all(), parts_.all(), parts_.all());
  const int cell_bins = framing_.cell_bins();
  CellValues means{}, logs{};
  for (int part = 0; part < kParts; ++part) {
    const std::span<float> power = powers_[part], real = parts_[2 * part];
    const std::span<float> imag = parts_[2 * part + 1];
    for (int cell = 0, bin = 0; cell < kTonalCells; ++cell) {
      for (; bin < (cell + 1) * cell_bins; ++bin) {
        power[bin] = tuning_.fine_memory * power[bin] + real[bin] + imag[bin];
        means[cell] += power[bin] / static_cast<float>(kParts * cell_bins);
      }
    }
  }
  for (int cell = 0; cell < kTonalCells; ++cell) {
    const float floor =
        kMaskedGap / 3 * (means[std::max(cell - 1, 0)] + means[cell] + means[cell + 1]) + kTiny;
    double product = 1;  // eight floats cannot leave its range
    for (int part = 0; part < kParts; ++part) {
      for (int bin = cell * cell_bins; bin < (cell + 1) * cell_bins; ++bin) {
        product *= powers_[part][bin] + floor;
      }
    }
    logs[cell] = static_cast<float>(std::log(product)) / static_cast<float>(kParts * cell_bins);
  }
  for (int strip = 0; kStripEdges[strip] < kTonalCells; ++strip) {
    const int centre = std::midpoint(kStripEdges[strip], kStripEdges[strip + 1]);
    const int reach =
        std::max(static_cast<int>(tuning_.tonality_reach * erb_cells(centre)), kLeastReachCells);
    const int first = std::max(centre - reach, 0), last = std::min(centre + reach + 1, kTonalCells);
    const auto cells = static_cast<float>(last - first);
    const float peakiness = std::log(sum_cells(means, first, last) / cells + kTiny) -
                            sum_cells(logs, first, last) / cells;
    texture.contrast[strip] = std::expm1(std::max(peakiness - tuning_.noise_peakiness, 0.0f));
  }
}

void TextureMeter::find_attacks(Texture& texture) const noexcept {
  using Energies = std::array<float, kHops>;
  const auto rise = [&](const Energies& energies) {
    float most = 0;
    for (int hop = kHopsPerBlock + (is_first_ ? 2 : 0); hop < kHops; ++hop) {
      most = std::max(most, std::min(energies[hop] / (energies[hop - 2] + kTiny), kMostRise));
    }
    return most;
  };
  Energies whole{};
  for (int band = 0; band < kBands; ++band) {
    const BinRange bins = framing_.band(band);
    Energies energies{};
    for (int row = 0; row < 2 * kHops; ++row) {
      const std::span<const float> values = history_[row].subspan(bins.first, bins.size());
      energies[row / 2] +=
          std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0f);
    }
    const float mean = std::reduce(energies.begin(), energies.end()) / kHops + kTiny;
    float variance = -1 / static_cast<float>(bins.size());  // that of steady noise
    for (const float energy : energies)
      variance += (energy / mean - 1) * (energy / mean - 1) / kHops;
    texture.attack[band] = std::max(variance, 0.0f) / (1 + std::abs(variance));
    texture.rise[band] = rise(energies);
    std::ranges::transform(whole, energies, whole.begin(), std::plus{});
  }
  texture.onset = rise(whole);
}

}  // namespace bearing
