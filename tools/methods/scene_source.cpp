#include "tools/methods/scene_source.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "decoder/scene/upmixer.h"
#include "encoder/rate/rate_control.h"
#include "encoder/scene_encoder.h"

namespace bearing {
namespace {

class WholeScene final : public SceneSource {
 public:
  explicit WholeScene(std::unique_ptr<InputModel> input)
      : config_{.scene = input->shape(), .framing = input->framing()},
        analysis_(std::move(input)),
        frame_(config_) {}

  [[nodiscard]] const StreamConfig& config() const noexcept override { return config_; }
  [[nodiscard]] int delay_samples() const noexcept override { return config_.framing.hop; }

  void push(std::span<const float> samples) override {
    block_ = &analysis_.process(samples);
    next_ = 0;
  }

  const SceneFrame& next_hop() noexcept override {
    std::swap(frame_.bed, block_->scene[next_]);
    for (int side = 0; config_.scene.head_locked && side < 2; ++side) {
      for (int bin = 0; bin < config_.framing.bins(); ++bin) {
        frame_.transport.set(bin, config_.slots + side, block_->head_locked[next_].at(bin, side));
      }
    }
    ++next_;
    return frame_;
  }

 private:
  StreamConfig config_;
  SceneAnalysis analysis_;
  SceneBlock* block_ = nullptr;
  SceneFrame frame_;
  int next_ = 0;
};

class TransportedScene final : public SceneSource {
 public:
  TransportedScene(std::unique_ptr<InputModel> input, const RatePlan& plan)
      : config_(plan.config),
        analysis_(std::move(input)),
        rate_(plan),
        encoder_(plan),
        upmixer_(config_),
        delayed_(static_cast<std::size_t>(config_.framing.block() + kOpusDelay) *
                 config_.channels()) {}

  [[nodiscard]] const StreamConfig& config() const noexcept override { return config_; }
  [[nodiscard]] int delay_samples() const noexcept override { return config_.framing.pre_skip(); }

  // The upmixer counts on Opus's delay, so that is all of Opus that stays.
  void push(std::span<const float> samples) override {
    const TransportBlock& block = encoder_.process(analysis_.process(samples), rate_.outlook());
    rate_.allocate(block.demand, {static_cast<std::size_t>(block.metadata_bits / 8)});
    const auto size = std::ssize(block.samples);
    std::ranges::copy(block.samples, std::shift_left(delayed_.begin(), delayed_.end(), size));
    upmixer_.push(config_, block.parameters, std::span(delayed_).first(size));
  }

  const SceneFrame& next_hop() noexcept override { return upmixer_.next_hop(); }

 private:
  StreamConfig config_;
  SceneAnalysis analysis_;
  RateControl rate_;
  SceneEncoder encoder_;
  Upmixer upmixer_;
  std::vector<float> delayed_;
};

}  // namespace

std::unique_ptr<SceneSource> whole_scene(std::unique_ptr<InputModel> input) {
  return std::make_unique<WholeScene>(std::move(input));
}

std::unique_ptr<SceneSource> transported_scene(std::unique_ptr<InputModel> input,
                                               const EncoderSettings& settings) {
  const RatePlan plan = plan_rate(input->shape(), input->framing(), settings);
  return std::make_unique<TransportedScene>(std::move(input), plan);
}

}  // namespace bearing
