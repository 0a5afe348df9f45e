#pragma once

#include <vector>

#include "encoder/input/array/band_subspace.h"
#include "encoder/input/array/peak_picker.h"

namespace bearing {

// SORTE counts the sources and MUSIC finds them (McCormack et al., "Parametric architecture for
// the transmission and binaural reproduction of microphone array recordings", 2023, section 3.1).
class MusicFinder final : public SourceFinder {
 public:
  // Without a limit it takes the paper's: 1 source up to four channels, and otherwise 3. It never
  // finds more sources than half the channels.
  MusicFinder(const SensorModel& model, std::optional<int> max_sources);

  void find(const SensorModel& model, const WhitenedBlock& block,
            std::span<Picks> bands) noexcept override;

 private:
  int max_sources_;
  std::vector<BandSubspace> subspaces_;
  PeakPicker peaks_;
};

}  // namespace bearing
