// The rate control alone, on demands that are made up.
#include "encoder/rate/rate_control.h"

#include <gtest/gtest.h>

#include <numeric>

#include "encoder/tests/blocks.h"

namespace bearing::test {
namespace {

// Slot j holds `fall` ^ j of every band.
Demand falling(float fall, const Outlook& outlook, float loudness = 1) {
  Demand demand = {.slots = outlook.slots, .loudness = loudness};
  for (int band = 0; band < kBands; ++band) {
    float share = loudness / kBands;
    for (int slot = 0; slot < kMaxSlots; ++slot, share *= fall) {
      demand.importance[band][slot] = 0.1f * share;
      demand.worth[band][slot] = 0.2f * share;
    }
  }
  return demand;
}

// One packet, of which Opus uses that share of its budget. Returns the budget.
Budget step(RateControl& rate, float fall, float loudness = 1, float used = 1,
            int* size = nullptr) {
  PacketNeeds needs = {.metadata_bytes = 50};
  const Outlook outlook = rate.outlook();
  std::fill_n(needs.least.begin(), outlook.slots[0], 11);
  needs.wanted = needs.least;
  const Budget budget = rate.allocate(falling(fall, outlook, loudness), needs);
  const auto streams = static_cast<float>(std::reduce(budget.bytes.begin(), budget.bytes.end()));
  const int bytes = 60 + static_cast<int>(used * streams);
  rate.spent(bytes);
  if (size != nullptr) *size = bytes;
  return budget;
}

TEST(RateControl, MakesUpForWhatOpusReallySpent) {
  const RatePlan plan = plan_at(3, 128);
  for (const float used : {0.85f, 1.0f, 1.2f}) {
    RateControl rate(plan);
    double bytes = 0;
    for (int block = 0, size = 0; block < 250; ++block) {
      step(rate, 0.5f, block % 10 < 3 ? 2.0f : 0.6f, used, &size);
      bytes += static_cast<float>(size) + plan.container_bytes(static_cast<float>(size));
    }
    EXPECT_NEAR(bytes / 250, plan.packet_bytes(), 0.02 * plan.packet_bytes()) << used;
  }
}

TEST(RateControl, GivesBitsToTheSlotsAndBlocksThatGainMost) {
  RateControl rate(plan_at(3, 128));
  Budget usual;
  for (int block = 0; block < 50; ++block) usual = step(rate, 0.5f);
  EXPECT_GT(usual.bytes[0], usual.bytes[1]);
  EXPECT_GT(usual.bytes[1], usual.bytes[2]);
  EXPECT_GT(step(rate, 0.5f, 3).bytes[0], 1.1 * usual.bytes[0]);
}

TEST(RateControl, CutsSlotsThatHoldLittleAndBringsThemBack) {
  const RatePlan plan = plan_at(3, 128);
  RateControl rate(plan);
  for (int block = 0; block < 25; ++block) step(rate, 1e-4f);
  EXPECT_EQ(rate.outlook().slots[0], 1);
  EXPECT_EQ(rate.outlook().slots[kBands - 1], 1);
  for (int block = 0; block < 25; ++block) step(rate, 1);
  EXPECT_EQ(rate.outlook().slots[0], plan.config.slots);
}

TEST(RateControl, AsksLessForABitAtAHigherRate) {
  const auto price_at = [](int kbps) {
    RateControl rate(plan_at(1, kbps));
    for (int block = 0; block < 50; ++block) step(rate, 0.5f);
    return rate.outlook().bit_price;
  };
  EXPECT_GT(price_at(48), 2 * price_at(192));
}

}  // namespace
}  // namespace bearing::test
