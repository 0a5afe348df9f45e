// How uncompressed samples are stored.
#pragma once

#include <span>

namespace bearing {

struct SampleForm {
  enum class Coding { signed_integer, unsigned_integer, floating };

  Coding coding = Coding::signed_integer;
  int bytes = 0;
  bool big_endian = false;
  int padding_bytes = 0;     // of an integer that has fewer bits than its word
  bool low_aligned = false;  // that padding is at the top, where no format wants it
  float gain = 1;

  [[nodiscard]] bool can_be_read() const noexcept;

  // One sample from each `bytes` of `stored`, which is spoilt. Full scale is 1.
  void convert(std::span<char> stored, std::span<float> samples) const noexcept;
};

}  // namespace bearing
