// Which build of the kernels runs. Highway's own dispatch is not used: its shared library spends
// 5 ms on calibrating a timer as it loads, and it denies NEON to boards that lack AES.
#pragma once

#include <cstdint>

#if !defined(__x86_64__) && !defined(__i386__)
#define HWY_COMPILE_ONLY_STATIC
#endif

namespace bearing {

// Each includes those before it. The baseline is what the compiler may assume: NEON on aarch64.
enum class InstructionSet : std::uint8_t { baseline, ssse3, avx2, avx512 };

// The best that the processor and the system offer.
InstructionSet best_instruction_set() noexcept;

// Only tests change it.
extern InstructionSet chosen_instruction_set;

// Of the builds of a kernel, in the order above. One that was not compiled is null.
template <class Kernel, class... Better>
Kernel* choose_kernel(Kernel* baseline, Better... better) noexcept {
  Kernel* const builds[] = {baseline, better...};
  Kernel* const chosen = builds[static_cast<int>(chosen_instruction_set)];
  return chosen != nullptr ? chosen : baseline;
}

}  // namespace bearing

#define BEARING_DISPATCH(kernel)                                                                 \
  choose_kernel(&HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_SSSE3(kernel), HWY_CHOOSE_AVX2(kernel), \
                HWY_CHOOSE_AVX3(kernel))
