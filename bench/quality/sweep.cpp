#include "bench/quality/sweep.h"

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

  Scored(const Reference& reference, RoundTrip round_trip)
      : trip(std::move(round_trip)), score(reference.score(trip.decoded)) {}
};

Scored best_opus(const Item& item, const Reference& reference, double kbps, Loss loss) {
  const auto rank = [&](const Scored& candidate) {
    return std::pair(std::max(candidate.trip.cost.kbps, kMaxOverspend * kbps),
                     candidate.score.error);
  };
  std::optional<Scored> best;
  for (int order = 1; order <= item.order; ++order) {
    for (const Family family : {Family::channels, Family::projection}) {
      std::optional<RoundTrip> trip = opus_round_trip(item.ambix, order, family, kbps, loss);
      if (!trip) continue;
      Scored candidate(reference, std::move(*trip));
      if (!best || rank(candidate) < rank(*best)) best = std::move(candidate);
    }
  }
  return std::move(best).value();
}

}  // namespace

ItemResult sweep(const Item& item, std::span<const int> rates_kbps, Listener& listener,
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
      curve.push_back({kbps, scored.trip.setting, scored.trip.cost, scored.score});
      if (!listen) return;
      result.stimuli.push_back({codec + " at " + std::to_string(kbps) + " kb/s",
                                heard(listener, scored.trip.decoded, scored.score)});
    };
    record({reference, bearing_round_trip(item.ambix, item.order, kbps, loss)}, "bearing",
           result.bearing);
    record(best_opus(item, reference, result.bearing.back().cost.kbps, loss), "Opus", result.opus);
  }
  master(result.stimuli);
  return result;
}

}  // namespace bearing::bench
