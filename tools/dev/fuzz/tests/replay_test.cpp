// The fuzz targets without libFuzzer: their seeds, what was once found, and a little random damage.
#include <gtest/gtest.h>

#include <random>

#include "codec/dsp/kernels.h"
#include "tools/dev/fuzz/support.h"

namespace bearing::fuzz {
namespace {

class Fuzz : public testing::TestWithParam<const Target*> {};

INSTANTIATE_TEST_SUITE_P(, Fuzz, testing::ValuesIn(kTargets),
                         [](const auto& target) { return std::string(target.param->name); });

TEST_P(Fuzz, AcceptsItsSeeds) {
  int number = 0;
  for (const Input& seed : GetParam()->seeds()) EXPECT_TRUE(GetParam()->run(seed)) << number++;
  EXPECT_FALSE(GetParam()->run({}));
}

TEST_P(Fuzz, SurvivesDamagedSeeds) {
  std::mt19937 random(1);
  for (const Input& seed : GetParam()->seeds()) {
    for (int trial = 0; trial < 20; ++trial) {
      Input input = seed;
      for (int flips = 0; flips <= trial % 3; ++flips) {
        const size_t bit = random() % (8 * input.size());
        input[bit / 8] ^= 1 << bit % 8;
      }
      if (trial % 5 == 0) input.resize(random() % input.size());
      EXPECT_NO_THROW(GetParam()->run(input)) << trial;
    }
  }
}

TEST(FuzzFindingsDeathTest, AssertionsAreOn) {
  Matrix small(1, 1), large(2, 2);
  EXPECT_DEATH(multiply(large.all(), large.all(), small.all()), "Assertion");
}

// Each file is named for its target and its fault. One that "is played" must get that far,
// and one that "is refused" must be.
TEST(FuzzFindings, StayFixed) {
  for (const auto& entry : std::filesystem::directory_iterator(kFolder / "findings")) {
    const std::string name = entry.path().filename();
    const auto* target = std::ranges::find(kTargets, name.substr(0, name.find('-')), &Target::name);
    ASSERT_NE(target, kTargets.end()) << name;
    bool accepted = false;
    EXPECT_NO_THROW(accepted = (*target)->run(read_input(entry.path()))) << name;
    EXPECT_TRUE(accepted || !name.ends_with("-is-played")) << name;
    EXPECT_TRUE(!accepted || !name.ends_with("-is-refused")) << name;
  }
}

}  // namespace
}  // namespace bearing::fuzz
