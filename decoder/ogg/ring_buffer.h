#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

namespace bearing {

// A queue between one writing and one reading thread. Neither ever waits.
template <class T>
class RingBuffer {
 public:
  explicit RingBuffer(size_t capacity) : items_(capacity) {}

  [[nodiscard]] size_t size() const noexcept { return written_ - read_; }
  [[nodiscard]] size_t room() const noexcept { return items_.size() - size(); }

  // Both move as many items as they can, and return the count.
  size_t write(std::span<const T> in) noexcept {
    const size_t count = std::min(in.size(), room());
    const size_t start = written_ % items_.size();
    const size_t before_wrap = std::min(count, items_.size() - start);
    std::copy_n(in.data(), before_wrap, items_.data() + start);
    std::copy_n(in.data() + before_wrap, count - before_wrap, items_.data());
    written_ += count;
    return count;
  }

  size_t read(std::span<T> out) noexcept {
    const size_t count = std::min(out.size(), size());
    const size_t start = read_ % items_.size();
    const size_t before_wrap = std::min(count, items_.size() - start);
    std::copy_n(items_.data() + start, before_wrap, out.data());
    std::copy_n(items_.data(), count - before_wrap, out.data() + before_wrap);
    read_ += count;
    return count;
  }

 private:
  std::vector<T> items_;
  std::atomic<uint64_t> written_ = 0, read_ = 0;
};

}  // namespace bearing
