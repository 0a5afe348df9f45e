#pragma once

#include <memory>
#include <span>
#include <vector>

#include "codec/beams.h"
#include "codec/stft.h"
#include "encoder/allocation.h"
#include "encoder/beam_search.h"
#include "encoder/input_model.h"

namespace bearing {

// One block between the two halves of the encoder.
struct TransportBlock {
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
  void encode_band(int band, BandParameters& parameters, BandLoad& load) noexcept;

  std::unique_ptr<InputModel> input_;
  StreamConfig config_;
  StftAnalysis analysis_;
  StftSynthesis synthesis_;
  std::vector<Spectrum> frames_, scene_, transport_;
  std::vector<Matrix> covariances_, smoothed_, weights_;
  std::vector<BandMatrices> matrices_;
  BlockParameters last_;
  Allocator allocator_;
  BeamSearch search_;
  Matrix a_, b_, c_, ct_, ts_, up_, down_;
};

}  // namespace bearing
