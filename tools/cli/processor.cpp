// The two calls by which Highway picks its kernels. Having them here spares the program libhwy,
// whose version 1.0 spends 3 ms on calibrating a timer whenever it is loaded.
#include <hwy/highway.h>

#if HWY_ARCH_X86_64 && HWY_MAJOR == 1 && HWY_MINOR == 0
hwy::ChosenTarget& hwy::GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

int64_t hwy::SupportedTargets() {
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi2");
  const bool avx3 = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512bw");
  return HWY_ENABLED_BASELINE | (__builtin_cpu_supports("ssse3") ? HWY_SSSE3 : 0) |
         (avx2 ? HWY_AVX2 : 0) | (avx2 && avx3 ? HWY_AVX3 : 0);
}
#endif
