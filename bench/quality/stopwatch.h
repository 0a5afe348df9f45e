#pragma once

#include <ctime>

#include "codec/base/framing.h"

namespace bearing::bench {

// Counts the processor time of the calling thread, which other work on the machine hardly changes.
class Stopwatch {
 public:
  // How many times faster than real time `frames` were handled since construction.
  [[nodiscard]] double speed(int frames) const noexcept {
    return static_cast<double>(frames) / kSampleRate / (now_s() - start_s_);
  }

 private:
  static double now_s() noexcept {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }

  double start_s_ = now_s();
};

}  // namespace bearing::bench
