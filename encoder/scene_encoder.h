#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "encoder/allocation.h"
#include "encoder/band_encoder.h"
#include "encoder/beam_search.h"
#include "encoder/input_model.h"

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

  // Gives the filterbank the hop that comes before the first block, in place of silence.
  void prime(std::span<const float> samples) noexcept;

  // Takes one block of interleaved input.
  void process(std::span<const float> samples, TransportBlock& block);

 private:
  void analyse(std::span<const float> samples) noexcept;
  void observe() noexcept;
  SlotList choose_slots(int band) noexcept;
  [[nodiscard]] BandParameters cheapest(const TransportBlock& block, int band) const noexcept;
  void encode_bands(TransportBlock& block) noexcept;
  void copy_head_locked() noexcept;
  void synthesise(std::vector<float>& samples);

  std::unique_ptr<InputModel> input_;
  RatePlan plan_;
  StftAnalysis analysis_;
  StftSynthesis synthesis_;
  std::vector<Spectrum> recorded_, scene_, transport_;
  std::vector<BandEncoder> bands_;
  Allocator allocator_;
  BeamSearch search_;

  BlockParameters last_;
  std::array<bool, kBands> audible_{};
  int blocks_to_key_ = 0;
};

}  // namespace bearing
