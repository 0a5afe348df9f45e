#include "tools/audio/convention_check.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::array kConventions = {Convention::ambix, Convention::fuma, Convention::n3d};
constexpr int kChannels = 4;

// After about ten seconds of sound, only a share of the rest is looked at.
constexpr int kDenseWindows = 250, kSkippedWindows = 15;

constexpr int kLowestHz = 200, kOctaves = 6;
constexpr double kFloor = 1e-7;  // against the strongest bin

// Half of the least step between conventions that is judged.
constexpr double kToleranceDb = 1.5;

// A few tones in a room can have any ratio, so theirs counts only if it is that of a convention.
constexpr std::size_t kFewestBins = 100;
constexpr double kExactDb = 0.2;

// Failing some octave, the ratio at most frequencies and the overall one must be this near to it.
constexpr double kUsualDb = 0.5, kOverallDb = 1.7;

// The power of the first degree over that of W, as stored.
double stored_ratio_db(Convention convention) {
  return 10 * std::log10(convention == Convention::ambix  ? 1
                         : convention == Convention::fuma ? 2
                                                          : 3);
}

const char* advice_for(Convention convention) {
  return convention == Convention::ambix  ? "--input ambix if it is ACN/SN3D"
         : convention == Convention::fuma ? "--input fuma if it is W X Y Z with W 3 dB down"
                                          : "--input n3d if it is ACN/N3D";
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

}  // namespace

ConventionCheck::ConventionCheck(Convention used, int rate_hz)
    : used_(used),
      rate_hz_(rate_hz),
      window_(std::bit_ceil(static_cast<unsigned>(rate_hz / 32))),
      fft_(static_cast<int>(window_.size())),
      samples_(kChannels * window_.size()),
      bins_(window_.size() / 2 + 1),
      pressure_(bins_.size()),
      velocity_(bins_.size()) {
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double phase = (static_cast<double>(i) + 0.5) / static_cast<double>(window_.size());
    window_[i] = static_cast<float>(std::pow(std::sin(std::numbers::pi * phase), 2));
  }
}

void ConventionCheck::observe(std::span<const float> ambix, int channels) noexcept {
  while (!ambix.empty()) {
    const std::size_t skipped = std::min(to_skip_, ambix.size() / channels);
    to_skip_ -= skipped;
    ambix = ambix.subspan(skipped * channels);
    for (; !ambix.empty() && filled_ < window_.size(); ambix = ambix.subspan(channels), ++filled_) {
      for (int acn = 0; acn < kChannels; ++acn) {
        samples_[acn * window_.size() + filled_] = window_[filled_] * ambix[acn];
      }
    }
    if (filled_ == window_.size()) analyse();
  }
}

void ConventionCheck::analyse() noexcept {
  filled_ = 0;
  if (std::ranges::all_of(samples_, [](float sample) { return sample == 0; })) return;
  for (int acn = 0; acn < kChannels; ++acn) {
    fft_.forward(std::span(samples_).subspan(acn * window_.size(), window_.size()), bins_);
    std::vector<double>& powers = acn == 0 ? pressure_ : velocity_;
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) powers[bin] += std::norm(bins_[bin]);
  }
  windows_ = std::min(windows_ + 1, kDenseWindows);
  if (windows_ == kDenseWindows) to_skip_ = kSkippedWindows * window_.size();
}

double ConventionCheck::expected_db(Convention truth) const {
  return stored_ratio_db(truth) - stored_ratio_db(used_);
}

std::size_t ConventionCheck::bin_at(int octave) const {
  return std::min((kLowestHz << octave) * window_.size() / rate_hz_, bins_.size());
}

// Of Y, Z and X to W, in each bin that has sound.
std::vector<double> ConventionCheck::ratios_db(int first_octave, int octaves) const {
  const double floor = kFloor * std::ranges::max(std::span(pressure_).subspan(2));
  std::vector<double> ratios;
  for (auto bin = bin_at(first_octave); bin < bin_at(first_octave + octaves); ++bin) {
    if (pressure_[bin] <= floor) continue;
    ratios.push_back(10 * std::log10(velocity_[bin] / pressure_[bin] + 1e-30));
  }
  return ratios;
}

bool ConventionCheck::bass_is_unlike_ambix() const {
  constexpr int kBassOctaves = 2;
  constexpr double kLeastFlatness = 0.1;  // the geometric mean of the powers over their mean
  const std::vector<double> ratios = ratios_db(0, kBassOctaves);
  const auto bins = static_cast<double>(bin_at(kBassOctaves) - bin_at(0));
  double mean = 0, mean_log = 0;
  for (std::size_t bin = bin_at(0); bin < bin_at(kBassOctaves); ++bin) {
    mean += pressure_[bin] / bins;
    mean_log += std::log(pressure_[bin] + 1e-300) / bins;
  }
  return !ratios.empty() && std::exp(mean_log) > kLeastFlatness * mean &&
         std::abs(median(ratios)) > kToleranceDb;
}

// By how much Y, Z and X are too loud, if that can be told from the room and the microphone.
std::optional<double> ConventionCheck::excess_db() const {
  const auto total = [](const std::vector<double>& powers) {
    return std::accumulate(powers.begin() + 2, powers.end(), 1e-30);  // without any offset
  };
  const double overall_db = 10 * std::log10(total(velocity_) / total(pressure_));

  double least_db = overall_db + kToleranceDb / 2;
  for (int octave = 0; octave < kOctaves; ++octave) {
    const std::vector<double> ratios = ratios_db(octave, 1);
    if (!ratios.empty()) least_db = std::min(least_db, median(ratios));
  }
  const std::vector<double> all = ratios_db(0, kOctaves);
  const bool few = all.size() < kFewestBins;
  const double usual_db = few ? overall_db : median(all);
  const auto explains = [&](Convention other) {
    return other != used_ &&
           std::abs(usual_db - expected_db(other)) < (few ? kExactDb : kUsualDb) &&
           std::abs(overall_db - expected_db(other)) < kOverallDb;
  };
  // Noise and a microphone's errors raise the ratio far more often than they lower it.
  const bool missing = usual_db < -20;  // which is for the ChannelMonitor to say
  const bool plain = !few && (least_db > kToleranceDb || (usual_db < -kToleranceDb && !missing));
  return plain || std::ranges::any_of(kConventions, explains) ? std::optional(usual_db)
                                                              : std::nullopt;
}

std::optional<std::string> ConventionCheck::warning() {
  if (windows_ == 0) analyse();
  const std::optional<double> excess = excess_db();
  if (!excess) return {};

  std::vector<std::string> fitting;
  for (const Convention other : kConventions) {
    const double step_db = expected_db(other);
    if (std::abs(step_db) > 1.5 * kToleranceDb && step_db * *excess > 0) {
      fitting.emplace_back(advice_for(other));
    }
  }
  if (fitting.empty()) return {};  // no mistake of convention explains it
  if (*excess > 0) fitting.emplace_back("--array if the channels are raw capsules");
  return "the levels contradict " + describe(used_) + ": the first-order channels are " +
         format_number(std::abs(*excess), 1) + " dB too " + (*excess > 0 ? "loud" : "quiet") +
         " against W; give " + join(fitting, ", or ");
}

}  // namespace bearing
