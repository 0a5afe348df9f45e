// Unsigned fields of file headers.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace bearing {

// Bytes that are missing count as 0.
constexpr std::uint64_t load_field(std::string_view bytes, std::size_t offset, std::size_t size,
                                   bool big_endian) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t at = offset + (big_endian ? i : size - 1 - i);
    value = value << 8 | (at < bytes.size() ? static_cast<std::uint8_t>(bytes[at]) : 0);
  }
  return value;
}

inline std::string store_field(std::uint64_t value, std::size_t size, bool big_endian) {
  std::string bytes(size, '\0');
  for (std::size_t i = 0; i < size; ++i) {
    bytes[big_endian ? size - 1 - i : i] = static_cast<char>(value >> 8 * i);
  }
  return bytes;
}

}  // namespace bearing
