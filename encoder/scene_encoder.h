#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "encoder/allocation.h"
#include "encoder/band_encoder.h"
#include "encoder/beam_search.h"
#include "encoder/booster.h"
#include "encoder/input_model.h"
#include "encoder/pair_encoder.h"
#include "encoder/signature_search.h"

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
  SceneEncoder(std::unique_ptr<InputModel> input, const RatePlan& plan);
  SceneEncoder(const SceneEncoder&) = delete;
  SceneEncoder& operator=(const SceneEncoder&) = delete;

  // Gives the filterbank the hop that comes before the first block, in place of silence.
  void prime(std::span<const float> samples) noexcept;

  // Takes one block of interleaved input.
  void process(std::span<const float> samples, TransportBlock& block);

 private:
  void analyse(std::span<const float> samples) noexcept;
  void observe(int band) noexcept;
  SlotList choose_slots(int band) noexcept;
  [[nodiscard]] BandParameters cheapest(const TransportBlock& block, int band) const noexcept;
  int choose_bands(TransportBlock& block) noexcept;
  int choose_signatures(TransportBlock& block, int most_bits) noexcept;
  SlotEnergies split_signatures(int band) noexcept;
  void downmix(TransportBlock& block, int band) noexcept;
  void insert_signatures(int band, int anchors, float gain) noexcept;
  int choose_levels(TransportBlock& block, int most_bits) noexcept;
  void synthesise(TransportBlock& block);

  std::unique_ptr<InputModel> input_;
  RatePlan plan_;
  const StreamConfig& config_;
  StftAnalysis analysis_;
  StftSynthesis synthesis_;
  std::vector<Spectrum> recorded_, scene_, damped_, transport_;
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
  std::optional<PairEncoder> pair_;
  Booster booster_;

  BlockParameters last_;
  int blocks_to_key_ = 0;
};

}  // namespace bearing
