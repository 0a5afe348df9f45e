#include "tools/lab/measure/score.h"

#include <algorithm>
#include <cmath>

#include "codec/base/error.h"
#include "tools/lab/measure/alignment.h"
#include "tools/lab/measure/ear_spectra.h"
#include "tools/lab/measure/ear_tiles.h"
#include "tools/lab/measure/peakiness.h"

namespace bearing {
namespace {

constexpr double kCoherencePerDb = 0.15;
constexpr float kPhaseLimitHz = 1500;  // above it the ears do not compare fine structure
constexpr double kTiny = 1e-30;

struct Cues {
  double level_db, ild_db;
  std::complex<double> coherence;
};

// 60 dB below the loud tiles: what is quieter counts as silence.
double hearing_floor(const Matrix& tiles) {
  std::vector<float> power;
  for (int row = 0; row < tiles.rows(); ++row) {
    for (int band = 0; band < tiles.columns() / EarTile::kFloats; ++band) {
      const EarTile tile = EarTile::at(tiles[row], band);
      power.push_back(tile.left + tile.right);
    }
  }
  const auto loud = power.begin() + (std::ssize(power) - 1) * 99 / 100;
  std::ranges::nth_element(power, loud);
  return *loud * 1e-6 + kTiny;
}

Cues cues_of(EarTile tile, bool with_phase, double floor) {
  const double left = tile.left + floor, right = tile.right + floor;
  const auto coherence = std::complex<double>(tile.cross) / std::sqrt(left * right);
  return {10 * std::log10(left + right), 10 * std::log10(left / right),
          with_phase ? coherence : std::sqrt(std::norm(coherence))};
}

Score cue_errors(const Matrix& wanted_tiles, const Matrix& got_tiles) {
  const double floor = hearing_floor(wanted_tiles);
  Score sum;
  double weights = kTiny;
  for (int band = 0; band < wanted_tiles.columns() / EarTile::kFloats; ++band) {
    const bool with_phase = error_band_hz(band) < kPhaseLimitHz;
    for (int row = 0; row < wanted_tiles.rows(); ++row) {
      const EarTile wanted = EarTile::at(wanted_tiles[row], band);
      const EarTile got = EarTile::at(got_tiles[row], band);
      const Cues a = cues_of(wanted, with_phase, floor), b = cues_of(got, with_phase, floor);
      const double weight =
          std::pow(std::max(wanted.left + wanted.right, got.left + got.right), kLoudnessExponent);
      sum.level_db += weight * std::abs(a.level_db - b.level_db);
      sum.ild_db += weight * std::abs(a.ild_db - b.ild_db);
      sum.coherence += weight * std::sqrt(std::norm(a.coherence - b.coherence));
      weights += weight;
    }
  }
  return {.level_db = sum.level_db / weights,
          .ild_db = sum.ild_db / weights,
          .coherence = sum.coherence / weights};
}

// Brings each pair of ears to a mean power of 1, and returns the energies that they had.
std::vector<double> normalise(Audio& ears) {
  const int frames = ears.frames();
  std::vector<double> of_channel(ears.channels), of_pair;
  for (int frame = 0; frame < frames; ++frame) {
    for (int c = 0; c < ears.channels; ++c) {
      of_channel[c] += double{ears.at(frame, c)} * ears.at(frame, c);
    }
  }
  std::vector<float> gains;
  for (int left = 0; left < ears.channels; left += 2) {
    const double energy = of_pair.emplace_back(of_channel[left] + of_channel[left + 1] + kTiny);
    if (!std::isfinite(energy)) throw Error("a sample is too large to score, or not a number");
    gains.insert(gains.end(), 2, static_cast<float>(std::sqrt(2.0 * frames / energy)));
  }
  for (int frame = 0; frame < frames; ++frame) {
    for (int c = 0; c < ears.channels; ++c) ears.at(frame, c) *= gains[c];
  }
  return of_pair;
}

}  // namespace

std::vector<Reference::Analysis> Reference::analyse(Audio ears) {
  const std::vector<double> energies = normalise(ears);
  std::vector<EarTiles> tiles = ear_tiles(ears);
  const std::vector<Matrix> peaks = peakiness_db(ears);
  std::vector<std::vector<Modulation>> modulations = modulation(ears);
  std::vector<Analysis> yaws;
  for (std::size_t yaw = 0; yaw < energies.size(); ++yaw) {
    yaws.push_back({energies[yaw], std::move(tiles[yaw].for_error),
                    Percept(tiles[yaw].for_rating, peaks[yaw], std::move(modulations[yaw]))});
  }
  return yaws;
}

Reference::Reference(const Listener& listener, const Audio& audio, Delay delay)
    : listener_(&listener), frames_(audio.frames()) {
  Audio ears = listener.hear(audio);
  if (delay == Delay::search) first_ears_ = ears.first_channels(2);
  yaws_ = analyse(std::move(ears));
}

Score Reference::score(const Audio& test) const {
  Audio ears = listener_->hear(test);
  if (ears.channels > 2 && yaws_.size() == 1) ears = ears.first_channels(2);
  const int delay = first_ears_ ? find_delay(*first_ears_, ears, 2) : 0;
  if (delay != 0 || ears.frames() != frames_) ears = ears.excerpt(delay, frames_);
  const std::vector<Analysis> heard = analyse(std::move(ears));

  Score mean{.delay_samples = delay};
  const double share = 1 / static_cast<double>(heard.size());
  for (std::size_t yaw = 0; yaw < heard.size(); ++yaw) {
    const Analysis &wanted = yaws_[yaw], &got = heard[yaw];
    const Score errors = cue_errors(wanted.error_tiles, got.error_tiles);
    mean.level_db += share * errors.level_db;
    mean.ild_db += share * errors.ild_db;
    mean.coherence += share * errors.coherence;
    mean.gain_db += share * 10 * std::log10(got.energy / wanted.energy);
    const Faults faults = wanted.percept.faults_of(got.percept);
    for (const NamedFault& fault : kFaults) mean.faults.*fault.value += share * faults.*fault.value;
  }
  mean.error = (mean.level_db + mean.ild_db + mean.coherence / kCoherencePerDb) / 3;
  mean.rating = mean.faults.rating();
  return mean;
}

}  // namespace bearing
