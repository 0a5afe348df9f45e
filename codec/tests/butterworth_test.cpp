#include "codec/dsp/butterworth.h"

#include <gtest/gtest.h>

#include <cmath>
#include <tuple>
#include <vector>

#include "codec/base/framing.h"
#include "codec/dsp/geometry.h"

namespace bearing {
namespace {

using Pass = Butterworth::Pass;

TEST(Butterworth, HasItsResponseAndLeavesOtherChannels) {
  for (const auto& [pass, order, corner_hz] :
       {std::tuple{Pass::high, 6, 16.0}, {Pass::high, 4, 500.0}, {Pass::low, 2, 100.0}}) {
    for (const double ratio : {0.5, 1.0, 1.25, 4.0}) {
      std::vector<float> samples;
      for (int i = 0; i < 3 * kSampleRate; ++i) {
        const double phase = 2 * kPi * ratio * corner_hz * i / kSampleRate;
        samples.insert(samples.end(), {static_cast<float>(std::cos(phase)),
                                       static_cast<float>(std::sin(phase)), 7});
      }
      Butterworth(pass, order, corner_hz, 2).process(samples, 3);
      const auto last = samples.end() - 3;
      EXPECT_NEAR(20 * std::log10(std::hypot(last[0], last[1])),
                  -10 * std::log10(1 + std::pow(ratio, (pass == Pass::low ? 2 : -2) * order)), 0.05)
          << corner_hz << " Hz times " << ratio;
      EXPECT_EQ(last[2], 7);
    }
  }
}

TEST(Butterworth, IsSteadyOnAnOffsetThatItHasSettledOn) {
  for (const auto& [pass, output] : {std::pair{Pass::high, 0.0f}, {Pass::low, 0.25f}}) {
    std::vector<float> samples(100, 0.25f);
    Butterworth filter(pass, 6, 16, 1);
    filter.settle(samples);
    filter.process(samples, 1);
    EXPECT_EQ(samples, std::vector<float>(100, output));
  }
}

}  // namespace
}  // namespace bearing
