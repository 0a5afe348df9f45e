#include "bench/quality/curves.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace bearing::bench {
namespace {

double error_of(const Point& point) { return point.score.error; }

Curve mean_curve(std::span<const ItemResult* const> items, Curve ItemResult::*codec) {
  Curve mean((items.front()->*codec).size());
  const auto count = static_cast<double>(items.size());
  for (const ItemResult* item : items) {
    for (std::size_t i = 0; i < mean.size(); ++i) {
      const Point& point = (item->*codec)[i];
      mean[i].asked_kbps = point.asked_kbps;
      mean[i].score.error += point.score.error / count;
      mean[i].score.rating += point.score.rating / count;
      for (const NamedFault& fault : kFaults) {
        mean[i].score.faults.*fault.value += point.score.faults.*fault.value / count;
      }
      for (const auto field : {&Cost::kbps, &Cost::metadata_kbps, &Cost::audio_kbps,
                               &Cost::encode_speed, &Cost::decode_speed}) {
        mean[i].cost.*field += point.cost.*field / count;
      }
    }
  }
  return mean;
}

}  // namespace

std::vector<Group> group_by_order(std::span<const ItemResult> items) {
  std::map<int, std::vector<const ItemResult*>, std::greater<>> by_order;
  for (const ItemResult& item : items) by_order[item.order].push_back(&item);
  std::vector<Group> groups;
  groups.reserve(by_order.size());
  for (const auto& [order, members] : by_order) {
    groups.push_back({order, static_cast<int>(members.size()),
                      mean_curve(members, &ItemResult::bearing),
                      mean_curve(members, &ItemResult::opus)});
  }
  return groups;
}

std::optional<double> kbps_for_error(const Curve& curve, double error) {
  const auto good =
      std::ranges::find_if(curve, [&](const Point& p) { return error_of(p) <= error; });
  if (good == curve.end()) return std::nullopt;
  if (error_of(*good) == error) return good->cost.kbps;
  if (good == curve.begin()) return std::nullopt;
  const Point& worse = good[-1];
  const double way = (error_of(worse) - error) / (error_of(worse) - error_of(*good));
  return worse.cost.kbps * std::pow(good->cost.kbps / worse.cost.kbps, way);
}

std::optional<double> bitrate_saved(const Curve& ours, const Curve& peer) {
  constexpr int kSteps = 100;
  const double worst = std::min(error_of(ours.front()), error_of(peer.front()));
  const double best = std::max(error_of(std::ranges::min(ours, {}, error_of)),
                               error_of(std::ranges::min(peer, {}, error_of)));
  if (best >= worst) return std::nullopt;
  double log_ratio = 0;
  for (int step = 0; step < kSteps; ++step) {
    const double error = std::lerp(best, worst, (step + 0.5) / kSteps);
    log_ratio +=
        std::log(kbps_for_error(ours, error).value() / kbps_for_error(peer, error).value());
  }
  return 1 - std::exp(log_ratio / kSteps);
}

}  // namespace bearing::bench
