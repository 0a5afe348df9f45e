#include "decoder/timeline/timeline.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace bearing {
namespace {

constexpr int kBlock = 1920;

class TimelineTest : public testing::Test {
 protected:
  void start(int pre_skip, int lag = 0, bool after_seek = false) {
    timeline_.start({.block = kBlock, .lag = lag, .first_packet = -pre_skip}, after_seek);
  }

  // "p" for each packet, "l" for each lost one and "d" for the draining, with the frames heard.
  std::string take() {
    std::string text;
    while (const std::optional<Block> block = timeline_.next()) {
      text += (block->drains ? "d" : block->lost ? "l" : "p") + std::to_string(block->frames) + " ";
      end_ = block->position + block->skip + block->frames;
    }
    return text;
  }

  std::string add(int64_t time, int packets = 1) {
    timeline_.add(time, packets);
    return take();
  }

  std::vector<Warning> warnings_;
  Timeline timeline_{[this](const Warning& warning) { warnings_.push_back(warning); }};
  int64_t end_ = 0;
};

TEST_F(TimelineTest, ThePreSkipMaySpanPacketsAndTheEndIsTrimmed) {
  start(2000);
  timeline_.add(-2000, 3);
  timeline_.trim(3000);
  timeline_.finish();
  EXPECT_EQ(take(), "p0 p1840 p1160 ");
  EXPECT_EQ(end_, 3000);
}

TEST_F(TimelineTest, ALagIsDrainedOnlyIfItHoldsFramesThatAreWanted) {
  for (const auto& [end, blocks] : {std::pair{1000, "p480 p520 "},
                                    {2400, "p480 p1920 "},
                                    {2401, "p480 p1920 d1 "},
                                    {3240, "p480 p1920 d840 "}}) {
    start(600, 840);
    timeline_.add(-600, 2);
    timeline_.trim(end);
    timeline_.finish();
    EXPECT_EQ(take(), blocks);
  }
}

TEST_F(TimelineTest, RoundedTimesAreNoLoss) {
  start(0);
  for (const int time : {0, kBlock - 48, 2 * kBlock + 900}) EXPECT_EQ(add(time), "p1920 ");
  EXPECT_EQ(end_, 3 * kBlock);
  EXPECT_TRUE(warnings_.empty());
}

TEST_F(TimelineTest, AGapIsConcealedUpTo30SecondsAndSkippedBeyond) {
  start(0);
  EXPECT_EQ(std::ranges::count(add(kMaxGapFrames), 'l'), 750);
  start(0);
  EXPECT_EQ(add(kMaxGapFrames + kBlock), "p1920 ");
  EXPECT_EQ(end_, kMaxGapFrames + int64_t{2} * kBlock);
  ASSERT_EQ(warnings_.size(), 2U);
  EXPECT_EQ(warnings_[0].kind, Warning::Kind::lost);
  EXPECT_EQ(warnings_[1].kind, Warning::Kind::jump);
}

TEST_F(TimelineTest, FewPacketsCannotCauseMuchWork) {
  start(0);
  int64_t lost = 0;
  for (int64_t i = 1; i <= 100; ++i) lost += std::ranges::count(add(i * 20 * kSampleRate), 'l');
  EXPECT_LE(lost, 750 + 4 * 100);
}

TEST_F(TimelineTest, APacketThatWasGivenUpIsNotPlayedLate) {
  start(0);
  EXPECT_EQ(add(int64_t{2} * kBlock, 0), "l1920 l1920 ");
  EXPECT_EQ(add(kBlock), "");
  EXPECT_EQ(add(int64_t{2} * kBlock), "p1920 ");
  EXPECT_EQ(end_, 3 * kBlock);
}

TEST_F(TimelineTest, TheFirstPacketAfterASeekMayLieAnywhere) {
  start(0, 0, true);
  EXPECT_EQ(add(int64_t{10} * kBlock), "p1920 ");
  EXPECT_EQ(add(int64_t{12} * kBlock), "l1920 p1920 ");
  EXPECT_EQ(warnings_.size(), 1U);
}

}  // namespace
}  // namespace bearing
