#include <gtest/gtest.h>

#include "codec/dsp/plain_kernels.h"
#include "decoder/scene/decorrelator.h"
#include "tools/lab/simulate/random.h"

namespace bearing {
namespace {

TEST(MixedCopies, EqualTheCopiesTimesTheMix) {
  sim::Random random(1);
  const auto randomise = [&](Rows rows) {
    for (int row = 0; row < rows.rows; ++row) {
      for (float& value : rows[row]) value = random.uniform(-1, 1);
    }
  };
  for (const Framing framing : {Framing::standard(), Framing::low_delay()}) {
    const StreamConfig config{.scene = SceneShape::full(2), .framing = framing};
    const int harmonics = config.scene.harmonics();
    Decorrelator decorrelator(config);
    MixedCopies mixed(config);
    std::vector mixes(kBands, Matrix(harmonics, harmonics));
    for (int band = 0; band < kBands; ++band) {
      randomise(mixes[band].all());
      mixed.set(band, mixes[band].all());
    }
    Spectrum residual(framing.bins(), 1);
    Spectrum copies(framing.bins(), harmonics), expected = copies, actual = copies;
    for (int hop = 0; hop < 5; ++hop) {
      randomise(residual.all());
      decorrelator.advance();
      for (int band = 0; band < kBands; ++band) {
        const BinRange bins = framing.band(band);
        decorrelator.push(band, residual, 0);
        decorrelator.spread(band, 0.7f, copies);
        plain::multiply_add(copies.rows(bins), mixes[band].all(), expected.rows(bins));
        mixed.add(decorrelator, band, 0.7f, actual);
      }
    }
    for (int bin = 0; bin < framing.bins(); ++bin) {
      for (int acn = 0; acn < harmonics; ++acn) {
        ASSERT_LT(std::abs(actual.at(bin, acn) - expected.at(bin, acn)), 1e-5) << bin;
      }
    }
  }
}

}  // namespace
}  // namespace bearing
