#include "codec/dsp/instruction_set.h"

namespace bearing {

InstructionSet best_instruction_set() noexcept {
#ifdef HWY_COMPILE_ONLY_STATIC
  return InstructionSet::baseline;
#else
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("ssse3")) return InstructionSet::baseline;
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  if (!avx2) return InstructionSet::ssse3;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  return avx512 ? InstructionSet::avx512 : InstructionSet::avx2;
#endif
}

InstructionSet chosen_instruction_set = best_instruction_set();

}  // namespace bearing
