#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "encoder/booster.h"
#include "encoder/input/scene_analysis.h"
#include "encoder/rate/allocation.h"
#include "encoder/search/band_encoder.h"
#include "encoder/search/beam_search.h"
#include "encoder/search/signature_search.h"

namespace bearing {

// One block between the two halves of the encoder.
struct TransportBlock {
  bool key = false;
  BlockParameters parameters;
  Allocation allocation;
  std::vector<float> samples;  // interleaved transport channels, one hop late
};

// The spatial half of the encoder: everything but Opus. Nothing flows back into it.
class SceneEncoder {
 public:
  explicit SceneEncoder(const RatePlan& plan);
  SceneEncoder(const SceneEncoder&) = delete;
  SceneEncoder& operator=(const SceneEncoder&) = delete;

  // It changes the input's scene.
  void process(SceneBlock& input, TransportBlock& block);

 private:
  void observe(int band) noexcept;
  SlotList choose_slots(int band) noexcept;
  [[nodiscard]] BandParameters cheapest(const TransportBlock& block, int band) const noexcept;
  int choose_bands(TransportBlock& block) noexcept;
  int choose_signatures(TransportBlock& block, int most_bits) noexcept;
  SlotEnergies split_signatures(int band) noexcept;
  void downmix(int band) noexcept;
  void insert_signatures(int band, float gain) noexcept;
  int choose_levels(TransportBlock& block, int most_bits) noexcept;
  void synthesise(TransportBlock& block, float peak_energy);

  RatePlan plan_;
  const StreamConfig& config_;
  StftSynthesis synthesis_;
  const SceneBlock* input_ = nullptr;
  std::span<Spectrum> scene_;
  std::vector<Spectrum> damped_, transport_;
  Matrix emphasis_;

  Loudness loudness_;
  Allocator allocator_;
  BeamSearch search_;
  std::vector<BandEncoder> bands_;
  std::array<BandLoad, kBands> loads_{};
  std::array<bool, kBands> is_damped_{}, frozen_{};
  SlotLevels levels_;

  Signatures signatures_;
  std::optional<SignatureSearch> signature_search_;
  std::array<SignatureBasis::Signals, kHopsPerBlock> layers_;
  Booster booster_;

  BlockParameters last_;
  int blocks_to_key_ = 0;
};

}  // namespace bearing
