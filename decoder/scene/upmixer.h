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

  // Takes one block, interleaved, as Opus delivers it: kOpusDelay samples late. Hops of the
  // last block that were not fetched are dropped.
  void push(const BlockParameters& parameters, std::span<const float> transport) noexcept;

  [[nodiscard]] int hops_ready() const noexcept { return kHopsPerBlock - next_hop_; }

  // Valid until the next call.
  const SceneFrame& next_hop() noexcept;

  void reset() noexcept;

 private:
  void start_block(const BlockParameters& parameters) noexcept;
  void upmix(int band) noexcept;

  StreamConfig config_;
  std::vector<float> samples_;  // the end of the last block, then this one
  int next_hop_ = kHopsPerBlock;
  BlockParameters pending_;
  StftAnalysis stft_;
  std::vector<BandMatrices> matrices_;
  std::array<float, kBands> ambience_gains_{};
  Decorrelator decorrelator_;
  MixedCopies fill_;
  SceneFrame frame_;
};

}  // namespace bearing
