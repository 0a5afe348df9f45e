// The five faults from which the rating is estimated (docs/benchmarks.md).
#pragma once

#include <array>
#include <vector>

#include "codec/dsp/matrix.h"
#include "tools/lab/measure/modulation.h"

namespace bearing {

// Each is a loudness-weighted mean times the weight that was fitted to listeners. Zero is
// identical, and 0.01 costs a hundredth of the rating.
struct Faults {
  double cues = 0;       // level and interaural level, counted less the more tonal the sound is
  double blur = 0;       // interaural coherence that is lost
  double narrowing = 0;  // and that is gained
  double tonality = 0;   // a change in how far partials stand above what lies between them
  double attack = 0;     // a change in how deeply the envelope moves

  // An estimate of a MUSHRA score, from 0 to 100.
  [[nodiscard]] double rating() const noexcept;
};

struct NamedFault {
  const char* name;
  double Faults::*value;
};

inline constexpr std::array<NamedFault, 5> kFaults = {{{"cues", &Faults::cues},
                                                       {"blur", &Faults::blur},
                                                       {"narrowing", &Faults::narrowing},
                                                       {"tonality", &Faults::tonality},
                                                       {"attack", &Faults::attack}}};

// What the rating knows of the ears at one yaw.
class Percept {
 public:
  // From EarTiles::for_rating, peakiness_db() and modulation().
  Percept(const Matrix& tiles, const Matrix& peakiness_db, std::vector<Modulation> modulation);

  // Of a test of the same length, with this as the reference.
  [[nodiscard]] Faults faults_of(const Percept& test) const;

 private:
  // One band around one step, over 85 ms and over 400 ms.
  struct Short {
    float loudness, level_db, ild_db, peakiness_db;
  };
  struct Long {
    float loudness, coherence, peakiness_db;
  };

  int bands_;
  std::vector<Short> short_;
  std::vector<Long> long_;
  std::vector<Modulation> modulation_;
};

}  // namespace bearing
