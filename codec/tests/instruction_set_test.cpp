#include "codec/dsp/instruction_set.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace bearing {
namespace {

TEST(InstructionSet, IsTheOneThatHighwayFinds) {
  const std::int64_t found = hwy::SupportedTargets();
  InstructionSet expected = InstructionSet::baseline;
  if ((found & HWY_SSSE3) != 0) expected = InstructionSet::ssse3;
  if ((found & HWY_AVX2) != 0) expected = InstructionSet::avx2;
  if ((found & HWY_AVX3) != 0) expected = InstructionSet::avx512;
  EXPECT_EQ(chosen_instruction_set, expected);
}

#ifdef __aarch64__
TEST(InstructionSet, IsNeonOnArm) { EXPECT_EQ(HWY_STATIC_TARGET, HWY_NEON); }
#endif

}  // namespace
}  // namespace bearing
