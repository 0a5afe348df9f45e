// What the files that Highway compiles once per instruction set have in common. The instruction
// sets are listed in codec/CMakeLists.txt.

#if defined(BEARING_CODEC_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BEARING_CODEC_SIMD_INL_H
#undef BEARING_CODEC_SIMD_INL_H
#else
#define BEARING_CODEC_SIMD_INL_H
#endif

#include <hwy/highway.h>

// Loops over a few vectors must unroll for the vectors to stay in registers.
#define BEARING_UNROLL _Pragma("GCC unroll 16")

HWY_BEFORE_NAMESPACE();
namespace bearing::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Tag>
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(Tag()));

// Calls Kernel::run(tag, arguments...) with the widest vector that divides a padded row.
template <class Kernel, class... Arguments>
HWY_INLINE void run_for_width(int padded_floats, const Arguments&... arguments) {
  if (padded_floats % 16 == 0) {
    Kernel::run(hn::CappedTag<float, 16>(), arguments...);
  } else if (padded_floats % 8 == 0) {
    Kernel::run(hn::CappedTag<float, 8>(), arguments...);
  } else {
    Kernel::run(hn::CappedTag<float, 4>(), arguments...);
  }
}

}  // namespace bearing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
