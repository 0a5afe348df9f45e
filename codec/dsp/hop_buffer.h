#pragma once

#include <algorithm>
#include <span>

namespace bearing {

// Joins code that works in hops to code that wants pieces of any size, by keeping what is left of
// the last piece. `next(wanted)` makes another piece, which may be longer or shorter than `wanted`
// and stays valid until the next call. An empty one means that there is no more.
class HopBuffer {
 public:
  [[nodiscard]] std::size_t unread() const noexcept { return unread_.size(); }

  // Fills the front of `out`, and returns the count. `next` may make its piece in place.
  std::size_t read(std::span<float> out, const auto& next) {
    std::span<float> room = out;
    while (!room.empty()) {
      if (unread_.empty()) unread_ = next(room);
      if (unread_.empty()) break;
      const std::size_t count = std::min(unread_.size(), room.size());
      if (unread_.data() != room.data()) std::copy_n(unread_.data(), count, room.data());
      unread_ = unread_.subspan(count);
      room = room.subspan(count);
    }
    return out.size() - room.size();
  }

  // `next` must have that many samples to give.
  void skip(std::size_t count, const auto& next) {
    for (; count > unread_.size(); unread_ = next(std::span<float>())) count -= unread_.size();
    unread_ = unread_.subspan(count);
  }

 private:
  std::span<const float> unread_;
};

}  // namespace bearing
