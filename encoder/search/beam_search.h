// Chooses each band's beams by greedy orthogonal least squares: slot by slot, the beam that takes
// most of what the earlier ones left, less what it costs to change to it.
#pragma once

#include <array>
#include <vector>

#include "codec/format/parameters.h"
#include "encoder/model/demand.h"
#include "encoder/search/beam_dictionary.h"

namespace bearing {

// The model near a band's last choice, in shares of the band's energy that are lost.
struct BeamCosts {
  // `load` is that choice.
  static BeamCosts of(const DistortionModel& model, int band, const BandLoad& load,
                      float bit_price) noexcept;

  SlotValues noise{};  // for each unit in a slot
  SlotValues later{};  // what the slots after it save of a unit that it leaves
  float bit = 0;
  float leak_in_time = 0, leak_at_edge = 0;  // for each unit of mismatch
};

class BeamSearch {
 public:
  // With `all_key`, repeating the previous block saves no metadata.
  BeamSearch(const StreamConfig& config, const Tuning& tuning, bool all_key);

  // Call one of these two for the bands of a block in turn, from the lowest.
  SlotList choose(int band, ConstRows covariance, int count, const BeamCosts& costs) noexcept;

  // The nearest beams to some directions, then the lowest harmonic that they leave room for.
  SlotList impose(int band, std::span<const Vec3> sources) noexcept;

 private:
  // A list of beams, measured against the present covariance.
  struct Choice {
    SlotList slots;
    Matrix units;   // the beams, orthonormal
    Matrix images;  // units * covariance
    SlotValues energies{};
    float cost = 0;
  };

  struct Pick {
    int beam;
    float gain;
  };

  // A band's last full search.
  struct Searched {
    int blocks_ago = 0, count = 0;
    float cost = 0;
  };

  static constexpr int kMaxCandidates = 16;

  void set_covariance(ConstRows covariance) noexcept;
  void measure(Choice& choice) noexcept;
  int consider(std::span<const Slot> start, int count) noexcept;

  void begin_choice() noexcept;
  bool append(int beam) noexcept;
  void update_seeds() noexcept;
  int best_beam() noexcept;
  [[nodiscard]] int best_seed(int first, int last) const noexcept;
  void propose(int beam) noexcept;
  void propose_around(int beam, int reach) noexcept;
  int try_candidates(Pick& best) noexcept;

  float aim(int slot, int beam) noexcept;
  [[nodiscard]] float change_cost(int slot, int beam, std::span<const float> unit,
                                  float energy) const noexcept;
  [[nodiscard]] int bits(int slot, int beam) const noexcept;

  StreamConfig config_;
  const Tuning& tuning_;
  bool all_key_;
  BeamDictionary dictionary_;
  std::vector<Choice> chosen_;  // by band: in this block below `band_`, in the last one from it up

  std::array<Searched, kBands> searched_{};

  // The band in hand.
  int band_ = 0;
  BeamCosts costs_;
  Matrix covariance_;  // weighted, with a trace of 1
  ConstRows plain_{};  // without the weights
  float plain_trace_ = 0;
  Choice below_, best_, trial_;
  bool seeds_measured_ = false;  // whether the next two are of this covariance
  Matrix seed_images_, seed_energies_;

  // What `trial_` leaves.
  Matrix projector_;
  int seeds_updated_ = 0;  // slots that it and `seed_state_` account for
  Matrix seed_state_, probes_, probed_;

  int candidate_count_ = 0;
  std::array<int, kMaxCandidates> candidates_{};
  Matrix candidate_rows_, candidate_rests_, candidate_images_;
};

}  // namespace bearing
