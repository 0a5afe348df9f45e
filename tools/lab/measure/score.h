// Two objective scores of spatial audio, by what two ears receive (docs/benchmarks.md).
#pragma once

#include <optional>
#include <vector>

#include "tools/lab/measure/faults.h"
#include "tools/lab/measure/listener.h"

namespace bearing {

struct Score {
  // Loudness-weighted mean absolute errors over time and frequency. Zero is identical.
  double error = 0;      // the mean of the next three, with coherence in steps of 0.15
  double level_db = 0;   // of both ears together
  double ild_db = 0;     // interaural level difference
  double coherence = 0;  // interaural: complex below 1.5 kHz, its magnitude above

  double rating = 0;  // from the faults. 100 is identical
  Faults faults{};

  // Taken out of the test before it is scored.
  int delay_samples = 0;
  double gain_db = 0;
};

// Whether a test may be early or late. `none` saves the search, and the audio that it needs.
enum class Delay { search, none };

// A recording analysed once, to score any number of others against, from any number of threads.
// Each may be binaural or AmbiX of any order. Two AmbiX recordings are compared at each of the
// listener's yaws, other pairs at the first. AmbiX reaches the ears HrirSet::kLead samples later
// than binaural audio, so a pair of the two kinds needs Delay::search.
//
// Both functions throw Error for other channel counts, and for samples that are not finite.
class Reference {
 public:
  // The listener must outlive this.
  Reference(const Listener& listener, const Audio& audio, Delay delay = Delay::search);

  // The test is cut, or filled with silence, to the length of the reference.
  [[nodiscard]] Score score(const Audio& test) const;

 private:
  // The ears at one yaw.
  struct Analysis {
    double energy;
    Matrix error_tiles;
    Percept percept;
  };

  static std::vector<Analysis> analyse(Audio ears);

  const Listener* listener_;
  int frames_;
  std::optional<Audio> first_ears_;  // to search in
  std::vector<Analysis> yaws_;
};

}  // namespace bearing
