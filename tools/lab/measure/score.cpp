#include "tools/lab/measure/score.h"

#include <algorithm>
#include <cmath>

#include "tools/lab/measure/alignment.h"

namespace bearing {
namespace {

constexpr double kCoherencePerDb = 0.15;
constexpr double kLoudnessExponent = 0.23;  // of power, after Zwicker
constexpr float kPhaseLimitHz = 1500;       // above it the ears do not compare fine structure
constexpr double kTiny = 1e-30;

struct Cues {
  double level_db, ild_db;
  std::complex<double> coherence;
};

// 60 dB below the loud tiles: what is quieter counts as silence.
double hearing_floor(std::span<const EarTile> tiles) {
  std::vector<double> power;
  for (const EarTile& tile : tiles) power.push_back(tile.left + tile.right);
  const auto loud = power.begin() + (std::ssize(power) - 1) * 99 / 100;
  std::ranges::nth_element(power, loud);
  return *loud * 1e-6 + kTiny;
}

Cues cues_of(const EarTile& tile, double power_gain, double floor) {
  const double left = power_gain * tile.left + floor;
  const double right = power_gain * tile.right + floor;
  const std::complex<double> coherence = power_gain * tile.cross / std::sqrt(left * right);
  return {10 * std::log10(left + right), 10 * std::log10(left / right),
          tile.centre_hz < kPhaseLimitHz ? coherence : std::sqrt(std::norm(coherence))};
}

Score cue_errors(std::span<const EarTile> wanted, std::span<const EarTile> got, double power_gain) {
  const double floor = hearing_floor(wanted);
  Score sum;
  double weights = kTiny;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const Cues a = cues_of(wanted[i], 1, floor);
    const Cues b = cues_of(got[i], power_gain, floor);
    const double louder =
        std::max(wanted[i].left + wanted[i].right, power_gain * (got[i].left + got[i].right));
    const double weight = std::pow(louder, kLoudnessExponent);
    sum.level_db += weight * std::abs(a.level_db - b.level_db);
    sum.ild_db += weight * std::abs(a.ild_db - b.ild_db);
    sum.coherence += weight * std::sqrt(std::norm(a.coherence - b.coherence));
    weights += weight;
  }
  return {.level_db = sum.level_db / weights,
          .ild_db = sum.ild_db / weights,
          .coherence = sum.coherence / weights};
}

double pair_energy(const Audio& ears, int left, int first, int frames) {
  double energy = kTiny;
  const int end = std::min(first + frames, ears.frames());
  for (int frame = std::max(first, 0); frame < end; ++frame) {
    energy += std::norm(std::complex<double>(ears.at(frame, left), ears.at(frame, left + 1)));
  }
  return energy;
}

}  // namespace

Reference::Reference(Listener& listener, const Audio& audio)
    : listener_(&listener), ears_(listener.hear(audio)) {
  for (int left = 0; left < ears_.channels; left += 2) {
    tiles_.push_back(ear_tiles(ears_, left, 0, ears_.frames()));
  }
}

Score Reference::score(const Audio& test) const {
  const Audio ears = listener_->hear(test);
  const int frames = ears_.frames();
  const int delay = find_delay(ears_, ears, 2);
  const int yaws = std::min(ears_.channels, ears.channels) / 2;

  Score mean{.delay_samples = delay};
  for (int yaw = 0; yaw < yaws; ++yaw) {
    const int left = 2 * yaw;
    const double power_gain =
        pair_energy(ears_, left, 0, frames) / pair_energy(ears, left, delay, frames);
    const Score one = cue_errors(tiles_[yaw], ear_tiles(ears, left, delay, frames), power_gain);
    mean.level_db += one.level_db / yaws;
    mean.ild_db += one.ild_db / yaws;
    mean.coherence += one.coherence / yaws;
    mean.gain_db -= 10 * std::log10(power_gain) / yaws;
  }
  mean.error = (mean.level_db + mean.ild_db + mean.coherence / kCoherencePerDb) / 3;
  return mean;
}

}  // namespace bearing
