#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "encoder/booster.h"
#include "encoder/input/scene_analysis.h"
#include "encoder/model/slot_levels.h"
#include "encoder/rate/settings.h"
#include "encoder/search/band_encoder.h"
#include "encoder/search/beam_search.h"
#include "encoder/search/onset_guard.h"
#include "encoder/search/signature_search.h"

namespace bearing {

// One block between the two halves of the encoder.
struct TransportBlock {
  bool key = false;
  BlockParameters parameters;
  int metadata_bits = 0;
  Demand demand;
  std::vector<float> samples;  // interleaved transport channels, one hop late
};

// The spatial half of the encoder: everything but Opus and the rate control.
class SceneEncoder {
 public:
  explicit SceneEncoder(const RatePlan& plan);
  SceneEncoder(const SceneEncoder&) = delete;
  SceneEncoder& operator=(const SceneEncoder&) = delete;

  // It changes the input's scene. The result lasts until the next call.
  const TransportBlock& process(SceneBlock& input, const Outlook& outlook);

 private:
  // What the stages of one block share.
  struct Job {
    SceneBlock& input;
    const Outlook& outlook;
    const DistortionModel& model;
    std::optional<FlatCoding> flat;
  };

  int choose_bands(const Job& job) noexcept;
  SlotList choose_slots(const Job& job, int band) noexcept;
  [[nodiscard]] BandParameters cheapest(int band) const noexcept;
  [[nodiscard]] int band_bits(int band) const noexcept;
  int choose_signatures(const Job& job, int most_bits) noexcept;
  void downmix(const Job& job, int band) noexcept;
  int choose_levels(const Job& job, int most_bits) noexcept;
  void synthesise(const SceneBlock& input, float peak_energy);

  RatePlan plan_;
  const StreamConfig& config_;
  LoudnessModel loudness_;
  TextureMeter texture_;
  SlotMeter slot_meter_;

  OnsetGuard onset_guard_;
  BeamSearch beam_search_;
  std::vector<BandEncoder> bands_;
  std::array<BandLoad, kBands> loads_{};
  std::array<float, kBands> fill_powers_{};
  std::array<bool, kBands> frozen_{};

  Signatures signatures_;
  std::optional<SignatureSearch> signature_search_;
  std::array<SignatureBasis::Signals, kHopsPerBlock> layers_;

  std::vector<Spectrum> transport_;
  Matrix emphasis_;
  StftSynthesis synthesis_;
  Booster booster_;

  TransportBlock block_;
  BlockParameters last_;
  int blocks_to_key_ = 0;
};

}  // namespace bearing
