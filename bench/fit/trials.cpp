#include "bench/fit/trials.h"

#include <cmath>

#include "bench/quality/bearing_trip.h"
#include "encoder/task_pool.h"

namespace bearing::bench {
namespace {

constexpr double kErrorWeight = 0.1;
constexpr double kLossPerRate = 0.7;  // as a power: more than any item gains from more bits

}  // namespace

Outcome run(const Trial& trial, const Tuning& tuning) {
  EncoderSettings settings = trial.settings;
  settings.tuning = &tuning;
  const RoundTrip trip = bearing_round_trip(trial.item->ambix, trial.item->order, settings);
  Outcome outcome = {trial.reference->score(trip.decoded), trip.cost};
  const double faults = -std::log(outcome.score.rating / 100);
  if (settings.quality) {
    outcome.loss = std::abs(std::log(faults / faults_at(*settings.quality)));
  } else {
    const double excess = std::max(1000 * trip.cost.kbps / settings.bitrate.value(), 1.0);
    outcome.loss = (faults + kErrorWeight * outcome.score.error) * std::pow(excess, kLossPerRate);
  }
  return outcome;
}

void in_parallel(int count, int threads, const std::function<void(int)>& work) {
  TaskPool pool(threads - 1, work);
  pool.start(count);
  pool.finish();
}

}  // namespace bearing::bench
