#include "encoder/stereo_mix.h"

#include "codec/format/transport.h"

namespace bearing {
namespace {

void add_cardioids(const Spectrum& scene, Spectrum& pair) noexcept {
  for (int row = 0; row < pair.all().rows; ++row) {
    const float mid = kPairMid * scene.all()[row][0], side = kPairSide * scene.all()[row][1];
    pair.all()[row][0] += mid + side;
    pair.all()[row][1] += mid - side;
  }
}

}  // namespace

StereoMix::StereoMix(const StreamConfig& config, const MixSource& source)
    : framing_(config.framing), pair_(framing_.bins(), 2), synthesis_(framing_.hop, 2) {
  if (!source.supplied) filter_ = source.make_filter ? source.make_filter(config) : add_cardioids;
  const int filterbank = source.supplied ? 0 : framing_.hop;
  const int delay = framing_.pre_skip() - config.lag() - kOpusDelay - filterbank;
  samples_.resize(2 * static_cast<std::size_t>(delay + framing_.block()));
}

std::span<const float> StereoMix::process(const SceneBlock& block,
                                          std::span<const float> input) noexcept {
  const std::size_t frames = framing_.block();
  const std::span fresh(
      std::copy(samples_.begin() + 2 * framing_.block(), samples_.end(), samples_.begin()),
      2 * frames);
  if (!filter_) {
    const std::size_t width = input.size() / frames;
    for (std::size_t i = 0; i < frames; ++i) {
      std::copy_n(&input[(i + 1) * width - 2], 2, &fresh[2 * i]);
    }
  } else {
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      pair_.clear();
      if (!block.head_locked.empty()) pair_ = block.head_locked[hop];
      filter_(block.scene[hop], pair_);
      synthesis_.process(pair_, fresh.subspan(2 * hop * framing_.hop, 2 * framing_.hop));
    }
  }
  return std::span(samples_).first(2 * frames);
}

}  // namespace bearing
