#include "codec/base/denormals.h"

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace bearing {
namespace {

#if defined(__SSE__)
constexpr std::uint64_t kFlushBits = 0x8040;  // MXCSR: flush to zero, denormals are zero
std::uint64_t read_control() { return _mm_getcsr(); }
void write_control(std::uint64_t bits) { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
constexpr std::uint64_t kFlushBits = 1 << 24;  // FPCR: flush to zero
std::uint64_t read_control() {
  std::uint64_t bits = 0;
  asm volatile("mrs %0, fpcr" : "=r"(bits));
  return bits;
}
void write_control(std::uint64_t bits) { asm volatile("msr fpcr, %0" : : "r"(bits)); }
#else
constexpr std::uint64_t kFlushBits = 0;
std::uint64_t read_control() { return 0; }
void write_control(std::uint64_t /*bits*/) {}
#endif

}  // namespace

FlushDenormals::FlushDenormals() noexcept : saved_(read_control()) {
  write_control(saved_ | kFlushBits);
}

FlushDenormals::~FlushDenormals() { write_control(saved_); }

}  // namespace bearing
