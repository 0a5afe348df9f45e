#pragma once

#include <span>

#include "codec/format/signatures.h"

namespace bearing {

// Makes the signal of each slot from the transport channels (spec 6.12). In version 1 they are the
// same. For each band of a hop, call load() and then predict().
class SlotSignals {
 public:
  explicit SlotSignals(const StreamConfig& config);

  // `config.slots` are those of the transport. It allocates only for more than it has had.
  void configure(const StreamConfig& config);

  void start_block(const BlockParameters& parameters) noexcept;

  // Undoes the emphasis and the stereo mix, and holds the band to its ceilings.
  void load(int band, const Spectrum& transport) noexcept;

  // Adds what the stereo pair predicts, and moves the signals of signatures to layers().
  void predict(int band, std::span<const SignatureBasis> signatures) noexcept;

  [[nodiscard]] const Spectrum& slots() const noexcept { return slots_; }
  [[nodiscard]] const SignatureBasis::Signals& layers() const noexcept { return layers_; }

 private:
  struct Band {
    int count = 0, anchors = 0;
    float gain = 1;
  };

  void unmix_pair(int band, const Spectrum& transport) noexcept;
  void hold_to_ceiling(int strip, int count) noexcept;

  StreamConfig config_;
  Matrix gains_;
  std::array<Band, kBands> bands_{};
  Matrix predictions_;  // (bands x anchors, slots)
  Ceilings ceilings_{};
  Spectrum slots_;
  SignatureBasis::Signals layers_;
};

}  // namespace bearing
