// What the measures of the score share: short-time spectra, auditory bands and moving means.
// "Ears" are a left and a right channel for each yaw in turn, each pair with a mean power of 1.
#pragma once

#include <vector>

#include "codec/dsp/channel_fft.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

// The measures are kept once in each step of 21 ms.
inline constexpr int kStepFrames = 1024;
inline int step_count(const Audio& ears) { return ears.frames() / kStepFrames + 1; }

// The lengths of the moving means: 85 and 400 ms.
inline constexpr int kShortSteps = 4, kLongSteps = 19;

inline constexpr float kFloorPower = 1e-6f;        // less than this in a band counts as silence
inline constexpr float kLoudnessExponent = 0.23f;  // of power, after Zwicker

// Spectra through a Hann window, a quarter of their size apart. The powers of all bins, negative
// frequencies included, add up to the signal's.
class EarSpectra {
 public:
  // The ears must outlive this.
  EarSpectra(const Audio& ears, int size);

  // The spectrum around frame `hop` * size / 4. It is valid until the next call.
  const Spectrum& at(int hop);

 private:
  const Audio* ears_;
  Audio spare_;
  FftPlan plan_;
  Spectrum spectrum_;
};

// Weighted sums of neighbouring bins.
class EarBands {
 public:
  // Triangles on the ERB scale, with their peaks from `lowest_hz` to 16 kHz.
  struct Triangles {
    int size;  // of the transform
    double lowest_hz, spacing_erb, half_width_erb;
  };

  // The power that passes the outer ear in each triangle.
  static EarBands heard(Triangles triangles);
  // The weighted mean in each triangle.
  static EarBands means(Triangles triangles);
  // The plain sum in each range.
  static EarBands sums(std::span<const BinRange> ranges);

  [[nodiscard]] int count() const noexcept { return static_cast<int>(bands_.size()); }
  // How many bins pool() reads.
  [[nodiscard]] int bins() const noexcept { return bands_.back().end(); }

  // From a row for each bin to a row for each band.
  void pool(const Matrix& bins, Matrix& bands) const noexcept;

 private:
  struct Band {
    int first = 0;
    std::vector<float> weights;

    [[nodiscard]] int end() const noexcept { return first + static_cast<int>(weights.size()); }
  };

  EarBands() = default;
  explicit EarBands(Triangles triangles);

  std::vector<Band> bands_;
};

// The index that stands for `index` when a series of `count` values is mirrored at both ends.
int mirrored(int index, int count) noexcept;

// Each row becomes the mean of `length` rows, of which length / 2 come before it.
Matrix moving_mean(const Matrix& series, int length);

}  // namespace bearing
