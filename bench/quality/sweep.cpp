#include "bench/quality/sweep.h"

#include <algorithm>

#include "bench/quality/bearing_trip.h"
#include "bench/quality/opus_trip.h"
#include "bench/quality/stimuli.h"

namespace bearing::bench {
namespace {

constexpr int kMaxKbpsPerChannel = 64;

// Opus cannot go below some rate for each channel. A trip that overspends by more than this counts
// only if all others do too.
constexpr double kMaxOverspend = 1.03;

struct Scored {
  RoundTrip trip;
  Score score;
  std::string rated_setting;

  Scored(const Reference& reference, RoundTrip round_trip)
      : trip(std::move(round_trip)),
        score(reference.score(trip.decoded)),
        rated_setting(trip.setting) {}
};

// The trip with the lowest error, but with the rating of the one that is rated highest. The two
// scores often prefer different orders.
Scored best_opus(const Item& item, const Reference& reference, double kbps, Loss loss) {
  const auto rank = [&](const Cost& cost, double badness) {
    return std::pair(std::max(cost.kbps, kMaxOverspend * kbps), badness);
  };
  std::optional<Scored> best;
  std::vector<Point> tried;
  for (int order = 1; order <= item.order; ++order) {
    for (const Family family : {Family::channels, Family::projection}) {
      std::optional<RoundTrip> trip = opus_round_trip(item.ambix, order, family, kbps, loss);
      if (!trip) continue;
      Scored next(reference, std::move(*trip));
      tried.push_back({0, next.trip.setting, next.trip.cost, next.score});
      if (!best ||
          rank(next.trip.cost, next.score.error) < rank(best->trip.cost, best->score.error)) {
        best = std::move(next);
      }
    }
  }
  Scored result = std::move(best).value();
  const Point rated = std::ranges::min(
      tried, {}, [&](const Point& one) { return rank(one.cost, -one.score.rating); });
  result.score.rating = rated.score.rating;
  result.score.faults = rated.score.faults;
  result.rated_setting = rated.setting;
  return result;
}

}  // namespace

ItemResult sweep(const Item& item, std::span<const int> rates_kbps, const Listener& listener,
                 bool with_stimuli, Loss loss) {
  ItemResult result{item.name, item.order, {}, {}, {}};
  const Reference reference(listener, item.ambix);
  if (with_stimuli) {
    const Audio ears = heard(listener, item.ambix);
    result.stimuli = {{"reference", ears}, {"anchor", anchor(ears)}};
  }
  for (std::size_t i = 0; i < rates_kbps.size(); ++i) {
    const int kbps = rates_kbps[i];
    if (i > 0 && kbps > kMaxKbpsPerChannel * item.ambix.channels) break;
    const bool listen = with_stimuli && (i == rates_kbps.size() / 4 || i == rates_kbps.size() / 2);
    const auto record = [&](const Scored& scored, const std::string& codec, Curve& curve) {
      curve.push_back(
          {kbps, scored.trip.setting, scored.trip.cost, scored.score, scored.rated_setting});
      if (!listen) return;
      result.stimuli.push_back({codec + " at " + std::to_string(kbps) + " kb/s",
                                heard(listener, scored.trip.decoded, scored.score)});
    };
    record({reference, bearing_round_trip(item.ambix, item.order, {1000 * kbps}, loss)}, "bearing",
           result.bearing);
    record(best_opus(item, reference, result.bearing.back().cost.kbps, loss), "Opus", result.opus);
  }
  master(result.stimuli);
  return result;
}

}  // namespace bearing::bench
