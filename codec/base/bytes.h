#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace bearing {

using Bytes = std::span<const uint8_t>;

// Reads whole bytes from the front of a packet. Reading too far gives zeros, and is remembered.
class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) noexcept : rest_(bytes) {}

  [[nodiscard]] Bytes rest() const noexcept { return rest_; }
  [[nodiscard]] bool overrun() const noexcept { return overrun_; }

  Bytes take(size_t count) noexcept {
    overrun_ |= count > rest_.size();
    const Bytes taken = rest_.first(std::min(count, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }

  uint8_t byte() noexcept { return little_endian(1); }

  uint32_t little_endian(size_t count) noexcept {
    uint32_t value = 0;
    const Bytes taken = take(count);
    for (size_t i = 0; i < taken.size(); ++i) value |= uint32_t{taken[i]} << 8 * i;
    return value;
  }

 private:
  Bytes rest_;
  bool overrun_ = false;
};

}  // namespace bearing
