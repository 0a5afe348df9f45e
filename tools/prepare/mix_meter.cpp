#include "tools/prepare/mix_meter.h"

#include <algorithm>

#include "codec/base/denormals.h"

namespace bearing {

MixMeter::MixMeter(const Sensors& sensors, const Coding& coding)
    : analysis_(input_model(sensors, coding)),
      mix_({analysis_.input().shape(), coding.framing()}, mix_source(coding)),
      channels_(analysis_.input().channels() + (coding.mix == Mix::supplied ? 2 : 0)),
      block_samples_(static_cast<std::size_t>(coding.framing().block()) * channels_) {}

void MixMeter::write(std::span<const float> samples) {
  while (!samples.empty()) {
    const auto piece = samples.first(std::min(samples.size(), block_samples_ - block_.size()));
    block_.insert(block_.end(), piece.begin(), piece.end());
    samples = samples.subspan(piece.size());
    if (block_.size() == block_samples_) measure_block();
  }
}

// The second block flushes the delay of the mix.
BlockLoudness MixMeter::finish() {
  measure_block();
  measure_block();
  return meter_.blocks();
}

void MixMeter::measure_block() {
  const FlushDenormals guard;
  block_.resize(block_samples_);
  without_mix_ = block_;
  change_channels(without_mix_, channels_, analysis_.input().channels(), 0);
  meter_.write(mix_.process(analysis_.process(without_mix_), block_));
  block_.clear();
}

}  // namespace bearing
