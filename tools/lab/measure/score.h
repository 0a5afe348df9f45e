// An objective score of spatial audio, by the cues that two ears receive (docs/benchmarks.md).
#pragma once

#include <vector>

#include "tools/lab/measure/ear_tiles.h"
#include "tools/lab/measure/listener.h"

namespace bearing {

// Loudness-weighted mean absolute errors over time and frequency. Zero is identical.
struct Score {
  double error = 0;      // the mean of the next three, with coherence in steps of 0.15
  double level_db = 0;   // of both ears together
  double ild_db = 0;     // interaural level difference
  double coherence = 0;  // interaural: complex below 1.5 kHz, its magnitude above

  // Taken out of the test before it is scored.
  int delay_samples = 0;
  double gain_db = 0;
};

// A recording analysed once, to score any number of others against. Each may be binaural or AmbiX
// of any order. Two AmbiX recordings are compared at three yaws, other pairs facing the front.
class Reference {
 public:
  // The listener must outlive this.
  Reference(Listener& listener, const Audio& audio);

  [[nodiscard]] Score score(const Audio& test) const;

 private:
  Listener* listener_;
  Audio ears_;
  std::vector<std::vector<EarTile>> tiles_;  // for each yaw
};

}  // namespace bearing
