// Fields of up to 24 bits, most significant bit first.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>

namespace bearing {

class BitWriter {
 public:
  BitWriter() = default;  // which only counts
  explicit BitWriter(std::span<std::uint8_t> buffer) noexcept : buffer_(buffer) {}

  void write(int value, int bits) noexcept {
    if (buffer_.empty()) {
      position_ += bits;
      return;
    }
    for (int bit = bits - 1; bit >= 0; --bit, ++position_) {
      assert(position_ / 8 < buffer_.size());
      std::uint8_t& byte = buffer_[position_ / 8];
      if (position_ % 8 == 0) byte = 0;
      byte |= ((value >> bit) & 1) << (7 - position_ % 8);
    }
  }
  void write_flag(bool flag) noexcept { write(flag ? 1 : 0, 1); }

  [[nodiscard]] int size_bits() const noexcept { return static_cast<int>(position_); }

  // What has been written, with zeros up to a whole byte.
  [[nodiscard]] std::span<const std::uint8_t> bytes() const noexcept {
    return buffer_.first((position_ + 7) / 8);
  }

 private:
  std::span<std::uint8_t> buffer_;
  std::size_t position_ = 0;
};

// Reads zeros past the end, so that a parser need only ask overrun() when it is done.
class BitReader {
 public:
  explicit BitReader(std::span<const std::uint8_t> bytes) noexcept : bytes_(bytes) {}

  bool read_flag() noexcept {
    const std::size_t at = position_++;
    return at / 8 < bytes_.size() && ((bytes_[at / 8] >> (7 - at % 8)) & 1) != 0;
  }
  int read(int bits) noexcept {
    int value = 0;
    for (int bit = 0; bit < bits; ++bit) value = 2 * value + (read_flag() ? 1 : 0);
    return value;
  }
  void skip(std::size_t bits) noexcept { position_ += bits; }

  [[nodiscard]] bool overrun() const noexcept { return position_ > 8 * bytes_.size(); }

 private:
  std::span<const std::uint8_t> bytes_;
  std::size_t position_ = 0;
};

}  // namespace bearing
