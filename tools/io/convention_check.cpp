#include "tools/io/convention_check.h"

#include <cmath>

#include "tools/io/ambisonic_layout.h"
#include "tools/io/text.h"

namespace bearing {
namespace {

// Real microphones and rooms stray about this far from the ideal ratio.
constexpr double kToleranceDb = 2.2;

// The power of the first degree over that of W, as stored.
double stored_ratio_db(Convention convention) {
  return 10 * std::log10(convention == Convention::ambix  ? 1
                         : convention == Convention::fuma ? 2
                                                          : 3);
}

}  // namespace

void ConventionCheck::observe(std::span<const float> ambix, int channels) noexcept {
  for (std::size_t at = 0; at < ambix.size(); at += channels) {
    const auto power = [&](int acn) { return ambix[at + acn] * ambix[at + acn]; };
    pressure_ += power(0);
    velocity_ += power(1) + power(2) + power(3);
  }
}

std::optional<std::string> ConventionCheck::warning() const {
  if (pressure_ == 0 || velocity_ == 0) return {};
  const double excess_db = 10 * std::log10(velocity_ / pressure_);
  if (std::abs(excess_db) < kToleranceDb) return {};

  std::vector<std::string> fitting;
  for (const Convention other : {Convention::ambix, Convention::fuma, Convention::n3d}) {
    const double expected_db = stored_ratio_db(other) - stored_ratio_db(used_);
    if (std::abs(expected_db) > kToleranceDb && expected_db * excess_db > 0) {
      fitting.push_back("--input " + lower_case(describe(other)));
    }
  }
  if (fitting.empty()) return {};  // no mistake of convention explains it
  if (excess_db > 0) fitting.emplace_back("--array for raw capsules");
  return "the levels contradict " + describe(used_) + ": the first-order channels are " +
         format_number(std::abs(excess_db), 1) + " dB too " + (excess_db > 0 ? "loud" : "quiet") +
         " against W; try " + join(fitting, " or ");
}

}  // namespace bearing
