#pragma once

#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "codec/format/beams.h"
#include "decoder/scene/decorrelator.h"
#include "decoder/scene/scene_frame.h"
#include "decoder/scene/slot_signals.h"

namespace bearing {

// Turns transport samples and their parameters back into sources and a bed (spec 6).
class Upmixer {
 public:
  explicit Upmixer(const StreamConfig& config);

  // Takes one block, interleaved, as Opus delivers it: kOpusDelay samples late. It has the most
  // slots that any `config` has had so far. Hops of the last block that were not fetched are
  // dropped.
  void push(const StreamConfig& config, const BlockParameters& parameters,
            std::span<const float> transport) noexcept;

  [[nodiscard]] int hops_ready() const noexcept { return kHopsPerBlock - next_hop_; }

  // Valid until the next call.
  const SceneFrame& next_hop() noexcept;

  void reset() noexcept;

 private:
  void set_transport_slots(int slots) noexcept;
  void configure(const StreamConfig& config) noexcept;
  void start_block(const BlockParameters& parameters) noexcept;
  void upmix(int band) noexcept;
  void join(int band, const SignatureBasis& signature) noexcept;

  StreamConfig config_;         // of the block in force
  StreamConfig transport_;      // the same, with the slots of the transport
  std::vector<float> samples_;  // the end of the last block, then this one
  int next_hop_ = kHopsPerBlock;
  StreamConfig pending_config_;
  BlockParameters pending_;
  StftAnalysis stft_;
  SlotSignals signals_;
  std::vector<BandMatrices> matrices_;
  Signatures signatures_;
  Matrix beam_columns_;               // (harmonics, slots)
  std::vector<Matrix> source_beams_;  // by band: (harmonics, sources)
  std::array<float, kBands> ambience_gains_{};
  Decorrelator decorrelator_;
  MixedCopies fill_;
  SceneFrame frame_;
};

}  // namespace bearing
