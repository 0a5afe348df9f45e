#pragma once

#include <array>
#include <atomic>

#include "decoder/render/listener.h"

namespace bearing {

// Hands the latest value from one thread to another, and neither ever waits: a triple buffer.
template <class Value>
class Mailbox {
 public:
  void post(const Value& value) noexcept {
    slots_[writing_] = value;
    writing_ = spare_.exchange(writing_ | kFresh, std::memory_order_acq_rel) & ~kFresh;
  }

  // Valid until the next call.
  const Value& latest() noexcept {
    if (spare_.load(std::memory_order_relaxed) & kFresh) {
      reading_ = spare_.exchange(reading_, std::memory_order_acq_rel) & ~kFresh;
    }
    return slots_[reading_];
  }

 private:
  static constexpr int kFresh = 4;

  std::array<Value, 3> slots_{};
  int writing_ = 0, reading_ = 1;
  std::atomic<int> spare_ = 2;
};

// The pose and the edit, on their way to the thread that renders. Each of the four calls may be
// made by one thread at a time, and none locks.
class Controls {
 public:
  void set_pose(const Pose& pose) noexcept { pose_.post(pose); }
  void set_edit(const Edit& edit) noexcept { edit_.post(edit); }

  const Pose& pose() noexcept { return pose_.latest(); }
  const Edit& edit() noexcept { return edit_.latest(); }

 private:
  Mailbox<Pose> pose_;
  Mailbox<Edit> edit_;
};

}  // namespace bearing
