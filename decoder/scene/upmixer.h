#pragma once

#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "codec/format/beams.h"
#include "decoder/scene/decorrelator.h"
#include "decoder/scene/scene_frame.h"

namespace bearing {

// Turns transport samples and their parameters back into sources and a bed (spec 6.3 to 6.7).
class Upmixer {
 public:
  explicit Upmixer(const StreamConfig& config);

  // Takes one block, interleaved, as Opus delivers it: kOpusDelay samples late. Frames of the
  // last block that were not fetched are dropped.
  void push(const BlockParameters& parameters, std::span<const float> transport) noexcept;

  [[nodiscard]] int frames_ready() const noexcept { return kFramesPerBlock - next_frame_; }

  // Valid until the next call.
  const SceneFrame& next_frame() noexcept;

  void reset() noexcept;

 private:
  void start_block(const BlockParameters& parameters) noexcept;
  void upmix(int band) noexcept;

  StreamConfig config_;
  std::vector<float> samples_;  // the end of the last block, then this one
  int next_frame_ = kFramesPerBlock;
  BlockParameters pending_;
  StftAnalysis stft_;
  std::vector<BandMatrices> matrices_;
  std::array<float, kBands> ambience_gains_{};
  Decorrelator decorrelator_;
  MixedCopies fill_;
  SceneFrame frame_;
};

}  // namespace bearing
