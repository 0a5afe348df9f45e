#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <sstream>

#include "bench/fit/descent.h"
#include "bench/fit/trials.h"
#include "bench/quality/items.h"
#include "codec/base/error.h"

namespace bearing::bench {
namespace {

std::string header() {
  std::ostringstream text;
  text << std::ifstream(BEARING_TUNING_FILE).rdbuf();
  return text.str();
}

TEST(TuningFile, HoldsTheValuesThatTheEncoderWasBuiltWith) {
  const TuningFile file(header());
  const Tuning read = file.tuning(file.position());
  EXPECT_FLOAT_EQ(read.masked_below, kTuning.masked_below);
  EXPECT_FLOAT_EQ(read.tonal_relief, kTuning.tonal_relief);
  EXPECT_FLOAT_EQ(read.quality_cues, kTuning.quality_cues);
  EXPECT_EQ(file.text(file.position()), header());
  EXPECT_LT(file.size(), 100);
}

TEST(TuningFile, TakesAValueByNameAndWritesItBack) {
  const TuningFile file(header());
  Position position = file.position();
  file.assign("tonal_relief=0.12345", position);
  file.assign("width_hold=25", position);
  const std::string text = file.text(position);
  EXPECT_NE(text.find("Share tonal_relief = 0.123f;"), std::string::npos);
  EXPECT_NE(text.find("float width_hold = 25;"), std::string::npos);
  for (const char* bad : {"tonal_relief=1.5", "width_hold=-1", "width_hold=x", "none=1", "blur"}) {
    EXPECT_THROW(file.assign(bad, position), Error) << bad;
  }
  EXPECT_THROW(TuningFile("\n  float only = 1;"), Error);
}

// Each trial has its own lowest point, and those lie around (1, -1, 0).
TEST(Descent, FindsTheLeastMeanLossOnAnyNumberOfThreads) {
  Descent descent = {.trials = 2,
                     .loss =
                         [](int trial, const Position& at) {
                           return 20 + std::pow(at[0] - 0.8 - 0.4 * trial, 2) +
                                  std::pow(at[1] + 1, 2) + std::pow(at[2], 2);
                         },
                     .steps = 100,
                     .fixed = {false, false, true}};
  const Position end = descent.from({0, 0, 0.5});
  EXPECT_NEAR(end[0], 1, 0.1);
  EXPECT_NEAR(end[1], -1, 0.1);
  EXPECT_EQ(end[2], 0.5);
  descent.threads = 3;
  EXPECT_EQ(descent.from({0, 0, 0.5}), end);
}

TEST(Trial, CodesWithTheValuesThatItIsGiven) {
  const Item item = simulate_items(0, 1, 1)[0];
  const Listener listener(HrirSet::default_head());
  const Reference reference(listener, item.ambix, Delay::none);
  const Trial trial = {&item, &reference, {.bitrate = 96'000}};
  Tuning without_signatures = kTuning;
  without_signatures.bits_to_seek = 1e9f;
  EXPECT_GT(run(trial, without_signatures).loss, 1.2 * run(trial, kTuning).loss);
}

}  // namespace
}  // namespace bearing::bench
