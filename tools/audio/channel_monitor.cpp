#include "tools/audio/channel_monitor.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bearing {
namespace {

constexpr int kStretchesPerSecond = 1000;
constexpr int kFewestStretches = 200;  // with fewer, chance alone gives a correlation
constexpr double kUnrelated = 0.25;

// Energy against the median capsule. The null of a real cardioid is not as deep as this.
constexpr double kDeadRatio = 1e-4;

// Clipping is a flat top, at whatever level: a float file may pass full scale unharmed, and a
// clipped one may have been turned down. Quiet integer audio has flat tops too.
constexpr float kQuietestClip = 0.1f;
constexpr int kFewestClipped = 3;

// Up to this reach, capsules with no rear lobe agree in the bass, whatever the sound.
constexpr float kCompactReachM = 0.1f;

// A source in a harmonic's null leaves it empty, and one in front makes X equal to W. But each
// degree of SN3D then still has the power of W, so a harmonic is suspect only if its degree has
// not.
constexpr double kDegreeToleranceDb = 0.3;
constexpr double kEmptyRatio = 1e-3, kEmptyDegreeDb = -40;

constexpr double kCommonShare = 0.65;

double to_db(double ratio) { return 10 * std::log10(ratio + 1e-30); }

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

}  // namespace

ChannelMonitor::ChannelMonitor(ChannelMap map, int rate_hz)
    : map_(std::move(map)),
      watched_(map_.array ? map_.outputs : map_.shape.harmonics()),
      stretch_frames_(rate_hz / kStretchesPerSecond),
      last_(watched_),
      sum_(watched_),
      last_sum_(watched_),
      stretch_energy_(watched_),
      energy_(watched_),
      covariance_(static_cast<std::size_t>(watched_) * watched_),
      peak_(watched_),
      held_at_peak_(watched_) {
  // Without Z, sound from above has no first-order part to compare.
  if (!map_.array && map_.shape.full_order > 0) convention_check_.emplace(map_.convention, rate_hz);
}

void ChannelMonitor::observe(std::span<const float> samples) noexcept {
  if (convention_check_) convention_check_->observe(samples, map_.outputs);
  const int watched = watched_;
  for (; !samples.empty(); samples = samples.subspan(map_.outputs)) {
    if (stretches_ == 0 && frames_in_stretch_ == 0)
      std::copy_n(samples.data(), watched, last_.data());
    if (map_.array) observe_clipping(samples);
    for (int channel = 0; channel < watched; ++channel) {
      const float sample = samples[channel], step = sample - last_[channel];
      stretch_energy_[channel] += step * step;
      sum_[channel] += sample;
      last_[channel] = sample;
    }
    if (++frames_in_stretch_ == stretch_frames_) end_stretch();
  }
}

void ChannelMonitor::observe_clipping(std::span<const float> frame) noexcept {
  for (int capsule = 0; capsule < watched_; ++capsule) {
    const float size = std::abs(frame[capsule]);
    if (size < peak_[capsule]) continue;
    if (size > peak_[capsule]) {
      peak_[capsule] = size;
      held_at_peak_[capsule] = 0;
    } else if (frame[capsule] == last_[capsule]) {
      ++held_at_peak_[capsule];
    }
  }
}

void ChannelMonitor::end_stretch() noexcept {
  const int watched = watched_;
  std::vector<float>& steps = last_sum_;
  for (int channel = 0; channel < watched; ++channel) {
    energy_[channel] += std::exchange(stretch_energy_[channel], 0.0f);
    steps[channel] = stretches_ > 0 ? sum_[channel] - steps[channel] : 0;
  }
  for (int one = 0; one < watched; ++one) {
    const std::span row = std::span(covariance_).subspan(static_cast<std::size_t>(one) * watched);
    const double step = steps[one];
    for (int other = 0; other < watched; ++other) row[other] += step * steps[other];
  }
  std::swap(sum_, last_sum_);
  std::ranges::fill(sum_, 0.0f);
  frames_in_stretch_ = 0;
  ++stretches_;
}

double ChannelMonitor::correlation(int one, int other) const {
  return bass(one, other) / std::sqrt(bass(one, one) * bass(other, other) + 1e-300);
}

double ChannelMonitor::best_correlation(int channel) const {
  double best = 0;
  for (int other = 0; other < watched_; ++other) {
    if (other != channel) best = std::max(best, std::abs(correlation(channel, other)));
  }
  return best;
}

// Whether it has nothing in common with the others, while most of them have much.
bool ChannelMonitor::stands_apart(int channel) const {
  if (stretches_ < kFewestStretches || best_correlation(channel) > kUnrelated) return false;
  int related = 0;
  for (int other = 0; other < watched_; ++other) {
    related += best_correlation(other) > (map_.array ? 0.5 : 0.95) ? 1 : 0;
  }
  return 2 * related >= watched_ && (map_.array || related >= 3);
}

// The first channel with the very same samples, which may be itself.
int ChannelMonitor::original_of(int channel) const {
  for (int other = 0; other < channel; ++other) {
    if (energy_[channel] > 0 && energy_[other] == energy_[channel] && bass(channel, channel) > 0 &&
        bass(other, channel) == bass(channel, channel)) {
      return other;
    }
  }
  return channel;
}

std::string ChannelMonitor::capsule_fault(int capsule) const {
  const double usual = median(energy_);
  if (energy_[capsule] < kDeadRatio * (usual > 0 ? usual : std::ranges::max(energy_))) {
    return "is dead: it is more than 40 dB below the others";
  }
  if (const int original = original_of(capsule); original != capsule) {
    return "is a copy of capsule " + std::to_string(original + 1);
  }
  if (peak_[capsule] > kQuietestClip && held_at_peak_[capsule] >= kFewestClipped) {
    return "is clipped in " + std::to_string(held_at_peak_[capsule]) + " samples or more";
  }
  const auto lobeless = [](const Capsule& one) { return one.omni >= 0.5f; };
  if (!map_.array || map_.array->measured || map_.array->reach_m() > kCompactReachM ||
      !std::ranges::all_of(map_.array->capsules, lobeless) || stretches_ < kFewestStretches) {
    return "";
  }
  if (stands_apart(capsule)) return "holds only noise: it has nothing in common with the others";
  int opposed = 0;
  for (int other = 0; other < watched_; ++other) {
    opposed += correlation(capsule, other) < -kUnrelated ? 1 : 0;
  }
  // Unless the sound has no bass, and even neighbours disagree.
  int agreed = 0;
  for (int other = 0; other < watched_; ++other) {
    agreed += other != capsule && correlation((capsule + 1) % watched_, other) > kUnrelated ? 1 : 0;
  }
  const bool inverted = watched_ > 2 && opposed == watched_ - 1 && agreed == watched_ - 1;
  return inverted ? "is inverted against the others" : "";
}

// By its number in the file.
std::string ChannelMonitor::name_of(int acn) const {
  const auto route = std::ranges::find(map_.routes, acn, &ChannelMap::Route::to);
  return "channel " + std::to_string(route->from + 1) + " (" +
         (acn < 4 ? std::string(1, "WYZX"[acn]) : "ACN " + std::to_string(acn)) + ")";
}

double ChannelMonitor::degree_level_db(int degree) const {
  double sum = 0;
  for (int acn = degree * degree; acn < harmonic_count(degree); ++acn) sum += energy_[acn];
  return to_db(sum / (energy_[0] + 1e-30));
}

bool ChannelMonitor::is_empty(int acn) const { return energy_[acn] < kEmptyRatio * energy_[0]; }

std::string ChannelMonitor::harmonic_fault(int acn) const {
  constexpr int kZ = 2;
  const int degree = std::max(harmonic_degree(acn), 1);
  // Without its height a degree has less than the power of W, and proves nothing.
  const bool whole = degree <= map_.shape.full_order;
  const double level_db = degree_level_db(degree);
  if (!map_.shape.has(acn) || (whole ? std::abs(level_db) < kDegreeToleranceDb : level_db > -3)) {
    return "";
  }
  if (is_empty(acn)) {
    if (acn == kZ) return "is empty, so the scene has no height";
    const bool of_height = (degree + harmonic_index(acn)) % 2 != 0;
    return of_height && is_empty(kZ) ? "" : "is empty, or holds only faint noise";
  }
  if (const int original = original_of(acn); original != acn) {
    return "is a copy of " + name_of(original);
  }
  // No harmonic of a real field is far above W, and in a room none of the first three is far below.
  const bool unlike_w = degree == 1 && !is_empty(1) && !is_empty(kZ) && !is_empty(3) &&
                        (energy_[acn] > 10 * energy_[0] || bass(acn, acn) < 0.01 * bass(0, 0));
  const bool unrelated = stretches_ >= kFewestStretches && best_correlation(acn) < kUnrelated;
  return stands_apart(acn) || (unlike_w && unrelated)
             ? "holds only noise: it has nothing in common with the others"
             : "";
}

// In the bass the capsules of a small array have most of their sound in common: all of it if they
// are omnis, and three quarters if they are cardioids. First-order AmbiX can look so too, with a
// source ahead, up and to the left; but then Y, Z and X still have the power of W.
bool ChannelMonitor::seem_capsules() const {
  if (!map_.assumed || !convention_check_ || stretches_ < kFewestStretches) return false;
  double each = 0, together = 0;
  for (int one = 0; one < watched_; ++one) {
    each += bass(one, one);
    for (int other = 0; other < watched_; ++other) together += bass(one, other);
  }
  return together > kCommonShare * watched_ * each && convention_check_->bass_is_unlike_ambix();
}

void ChannelMonitor::find_scene_faults(std::vector<std::string>& lines) const {
  if (std::ranges::max(energy_) == 0) return;
  if (degree_level_db(1) > -to_db(kEmptyRatio) || energy_[0] == 0) {
    return lines.push_back(name_of(0) + " is empty, or holds only faint noise");
  }
  int order = map_.shape.order;
  while (order > 0 && degree_level_db(order) < kEmptyDegreeDb) --order;
  if (order == 0)
    return lines.push_back("all but " + name_of(0) + " are empty: it has no directions");
  if (order < map_.shape.order) {
    lines.push_back("the channels above order " + std::to_string(order) +
                    " are empty, or hold only faint noise; if they are padding, pick the first " +
                    std::to_string(harmonic_count(order)) + " with --channels");
  }
  for (int acn = 0; acn < harmonic_count(order); ++acn) {
    const std::string fault = harmonic_fault(acn);
    if (!fault.empty()) lines.push_back(name_of(acn) + " " + fault);
  }
}

std::vector<std::string> ChannelMonitor::warnings() {
  constexpr std::size_t kMostLines = 6;
  std::vector<std::string> lines;
  if (!map_.array) find_scene_faults(lines);
  for (int capsule = 0; map_.array && capsule < watched_; ++capsule) {
    const std::string fault = capsule_fault(capsule);
    if (!fault.empty()) lines.push_back("capsule " + std::to_string(capsule + 1) + " " + fault);
  }
  if (const std::size_t count = lines.size(); count > kMostLines) {
    lines.resize(kMostLines);
    lines.back() = std::to_string(count + 1 - kMostLines) + " more channels have such faults";
  }
  const auto contradiction = convention_check_ ? convention_check_->warning() : std::nullopt;
  if (contradiction) {
    lines.push_back(*contradiction);
  } else if (seem_capsules()) {
    lines.emplace_back(
        "its channels are alike in the bass, as raw capsules are; if they are, name the "
        "microphone with --array, such as tetra, or dcase for DCASE's MIC format");
  }
  return lines;
}

}  // namespace bearing
