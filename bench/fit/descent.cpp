#include "bench/fit/descent.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "bench/fit/trials.h"

namespace bearing::bench {
namespace {

constexpr int kSamplesPerStep = 12;
constexpr double kProbe = 0.2;       // how far a sample moves each value
constexpr double kFirstPace = 0.07;  // how far a step can; it falls evenly to nothing
constexpr double kMostChange = 0.025;
constexpr double kMomentum = 0.7, kVarianceMemory = 0.95;

struct Sample {
  int trial;
  Position move;
  double above = 0, below = 0;
};

Position moved(Position position, const Position& move, double sign) {
  for (std::size_t i = 0; i < move.size(); ++i) position[i] += sign * move[i];
  return position;
}

}  // namespace

Position Descent::from(Position position) const {
  std::mt19937 random(seed);
  std::vector<int> unused;  // every trial has its turn before any has another
  const auto draw = [&] {
    if (unused.empty()) {
      unused.resize(trials);
      std::iota(unused.begin(), unused.end(), 0);
    }
    std::swap(unused[random() % unused.size()], unused.back());
    Sample sample = {unused.back(), Position(position.size())};
    unused.pop_back();
    for (std::size_t i = 0; i < position.size(); ++i) {
      if (fixed.empty() || !fixed[i]) sample.move[i] = random() % 2 ? kProbe : -kProbe;
    }
    return sample;
  };

  Position momentum(position.size()), variance(position.size());
  for (int step = 0; step < steps; ++step) {
    std::vector<Sample> samples(kSamplesPerStep);
    std::ranges::generate(samples, draw);
    in_parallel(kSamplesPerStep, threads, [&](int index) {
      Sample& sample = samples[index];
      sample.above = loss(sample.trial, moved(position, sample.move, 1));
      sample.below = loss(sample.trial, moved(position, sample.move, -1));
    });

    Position slope(position.size());
    double mean = 0;
    for (const Sample& sample : samples) {
      // The few trials that jump, as when a slot comes or goes, must not drown the rest.
      const double most = kMostChange * (sample.above + sample.below);
      slope = moved(slope, sample.move, std::clamp(sample.above - sample.below, -most, most));
      mean += (sample.above + sample.below) / (2 * kSamplesPerStep);
    }
    const double pace = kFirstPace * (steps - step) / steps;
    const double filled = 1 - std::pow(kVarianceMemory, step + 1);
    for (std::size_t i = 0; i < position.size(); ++i) {
      momentum[i] = std::lerp(slope[i], momentum[i], kMomentum);
      variance[i] = std::lerp(slope[i] * slope[i], variance[i], kVarianceMemory);
      if (variance[i] > 0) position[i] -= pace * momentum[i] / std::sqrt(variance[i] / filled);
    }
    if (progress) progress(step + 1, position, mean);
  }
  return position;
}

}  // namespace bearing::bench
