// Changing the channels of running signals.
#include <gtest/gtest.h>

#include <cmath>

#include "codec/dsp/stft.h"

namespace bearing {
namespace {

using Samples = std::vector<float>;

TEST(ChangeChannels, AddsAndRemovesJustBeforeTheTailInPlace) {
  Samples samples = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
  const float* storage = samples.data();
  change_channels(samples, 5, 3, 2);
  EXPECT_EQ(samples, (Samples{1, 4, 5, 6, 9, 10}));
  change_channels(samples, 3, 3, 2);
  change_channels(samples, 3, 4, 2);
  EXPECT_EQ(samples, (Samples{1, 0, 4, 5, 6, 0, 9, 10}));
  change_channels(samples, 4, 5, 0);
  EXPECT_EQ(samples, (Samples{1, 0, 4, 5, 0, 6, 0, 9, 10, 0}));
  change_channels(samples, 5, 1, 0);
  EXPECT_EQ(samples, (Samples{1, 6}));
  EXPECT_EQ(samples.data(), storage);
}

TEST(ChangeChannels, AnAnalysisGoesOnAsIfTheNewChannelsHadBeenSilent) {
  constexpr int kHop = 240, kFew = 3, kMany = 18;
  Samples first(kHop * kFew), second(kHop * kMany);
  for (size_t i = 0; i < first.size(); ++i) first[i] = std::sin(0.37f * i);
  for (size_t i = 0; i < second.size(); ++i) second[i] = std::cos(0.11f * i);
  Spectrum found(kHop + 1, kMany), wanted(kHop + 1, kMany);

  StftAnalysis changed(kHop, kFew), wide(kHop, kMany);
  changed.process(first, found);
  changed.set_channels(kMany, 2);
  changed.process(second, found);
  change_channels(first, kFew, kMany, 2);
  wide.process(first, wanted);
  wide.process(second, wanted);
  for (int bin = 0; bin < kHop; ++bin) {
    for (int channel = 0; channel < kMany; ++channel) {
      ASSERT_EQ(found.at(bin, channel), wanted.at(bin, channel)) << bin << ", " << channel;
    }
  }
}

}  // namespace
}  // namespace bearing
