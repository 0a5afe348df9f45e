#pragma once

#include <cstdint>

namespace bearing {

// While it lives, the thread's floating-point unit takes denormal numbers as zero. Fading sound
// leaves them in every filter's state, and many processors are a hundred times slower on them.
// The host's own setting comes back afterwards.
class FlushDenormals {
 public:
  FlushDenormals() noexcept;
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  std::uint64_t saved_;
};

}  // namespace bearing
