#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "codec/base/framing.h"
#include "codec/dsp/hop_buffer.h"

namespace bearing {

// Gives the next interleaved frames, valid until the next call, and none at the end.
using SampleSource = std::function<std::span<const float>()>;

// Cuts a recording into blocks, with silence after it.
class BlockReader {
 public:
  BlockReader(SampleSource source, int channels, Framing framing)
      : source_(std::move(source)), channels_(channels), block_(framing.block() * channels) {}

  std::span<const float> next() {
    const std::size_t count = ended_ ? 0 : rest_.read(block_, [this](auto) { return source_(); });
    std::ranges::fill(std::span(block_).subspan(count), 0.0f);
    ended_ = count < block_.size();
    frames_ += static_cast<std::int64_t>(count) / channels_;
    return block_;
  }

  // Of the recording, so far.
  [[nodiscard]] std::int64_t frames() const noexcept { return frames_; }

 private:
  SampleSource source_;
  int channels_;
  std::vector<float> block_;
  HopBuffer rest_;
  std::int64_t frames_ = 0;
  bool ended_ = false;
};

}  // namespace bearing
