#include "tools/prepare/loudness.h"

#include <ebur128.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <new>
#include <vector>

#include "codec/base/framing.h"
#include "codec/dsp/butterworth.h"

namespace bearing {
namespace {

constexpr double kAbsoluteGateLufs = -70, kRelativeGateLu = -10;
constexpr double kSilenceLufs = -200;
constexpr int kBinsPerLu = 20;
constexpr std::size_t kStepFrames = kSampleRate / 10;
constexpr int kStepsPerBlock = 4;

// Opus drops all above it, where white noise has 0.8 dB of its loudness.
constexpr double kOpusEdgeHz = 20'000;

}  // namespace

void BlockLoudness::add(double lufs) {
  if (!(std::abs(lufs) < -kSilenceLufs)) return;
  Bin& bin = bins_[std::lround(kBinsPerLu * lufs)];
  ++bin.blocks;
  bin.power += std::pow(10, lufs / 10);
}

void BlockLoudness::add(const BlockLoudness& other) {
  for (const auto& [key, bin] : other.bins_) {
    bins_[key].blocks += bin.blocks;
    bins_[key].power += bin.power;
  }
}

std::optional<double> BlockLoudness::mean_above(double gate_lufs) const {
  Bin sum;
  for (auto bin = bins_.lower_bound(std::lround(kBinsPerLu * gate_lufs)); bin != bins_.end();
       ++bin) {
    sum.blocks += bin->second.blocks;
    sum.power += bin->second.power;
  }
  if (sum.blocks == 0) return std::nullopt;
  return 10 * std::log10(sum.power / static_cast<double>(sum.blocks));
}

std::optional<double> BlockLoudness::integrated_lufs(double gain_db) const {
  const double gate_lufs = kAbsoluteGateLufs - gain_db;
  std::optional<double> lufs = mean_above(gate_lufs);
  if (lufs) lufs = mean_above(std::max(gate_lufs, *lufs + kRelativeGateLu));
  return lufs ? std::optional(*lufs + gain_db) : std::nullopt;
}

// From a gain at which every block counts, each step moves the gate to where the last one put it.
std::optional<double> BlockLoudness::gain_db_to(double lufs) const {
  constexpr int kSteps = 4;
  double gain_db = kAbsoluteGateLufs - kSilenceLufs;
  for (int step = 0; step < kSteps; ++step) {
    const std::optional<double> reached = integrated_lufs(gain_db);
    if (!reached) return std::nullopt;
    gain_db += lufs - *reached;
  }
  return gain_db;
}

struct LoudnessMeter::State {
  ~State() {
    if (meter != nullptr) ebur128_destroy(&meter);
  }

  ebur128_state* meter = ebur128_init(2, kSampleRate, EBUR128_MODE_M);
  Butterworth edge{Butterworth::Pass::low, 2, kOpusEdgeHz, 2};
  std::vector<float> step;
  std::int64_t steps = 0;
};

LoudnessMeter::LoudnessMeter() : state_(std::make_unique<State>()) {
  if (state_->meter == nullptr) throw std::bad_alloc();
}

LoudnessMeter::~LoudnessMeter() = default;

void LoudnessMeter::write(std::span<const float> samples) {
  auto& [meter, edge, step, steps] = *state_;
  for (const float sample : samples) {
    step.push_back(sample);
    if (step.size() < 2 * kStepFrames) continue;
    edge.process(step, 2);
    if (ebur128_add_frames_float(meter, step.data(), kStepFrames) != 0) throw std::bad_alloc();
    step.clear();
    double lufs = 0;
    if (++steps >= kStepsPerBlock && ebur128_loudness_momentary(meter, &lufs) == 0) {
      blocks_.add(lufs);
    }
  }
}

}  // namespace bearing
