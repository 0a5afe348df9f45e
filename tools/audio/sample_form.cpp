#include "tools/audio/sample_form.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <type_traits>

namespace bearing {
namespace {

using Converter = void (*)(const char* bytes, int shift, bool offset, std::span<float> samples);

// From little-endian bytes. An integer is moved up by `shift` bits, and may be offset binary.
template <bool kFloating, int kBytes>
void convert_words(const char* bytes, int shift, bool offset, std::span<float> samples) {
  using Word = std::conditional_t<kBytes == 8, std::uint64_t, std::uint32_t>;
  constexpr int kBits = 8 * sizeof(Word);
  constexpr Word kSign = Word{1} << (kBits - 1);
  const Word flip = offset ? kSign : 0;
  for (float& sample : samples) {
    Word word = 0;
#pragma GCC unroll 8
    for (int i = 0; i < kBytes; ++i) word |= Word{static_cast<std::uint8_t>(bytes[i])} << 8 * i;
    bytes += kBytes;
    if constexpr (kFloating) {
      using Float = std::conditional_t<kBytes == 8, double, float>;
      sample = static_cast<float>(std::bit_cast<Float>(word));
    } else {
      word = word << (kBits - 8 * kBytes + shift) ^ flip;
      sample = static_cast<float>(static_cast<std::make_signed_t<Word>>(word)) *
               (1 / static_cast<float>(kSign));
    }
  }
}

Converter find_converter(const SampleForm& form) {
  const bool floating = form.coding == SampleForm::Coding::floating;
  if (form.bytes == 8) return floating ? convert_words<true, 8> : convert_words<false, 8>;
  if (form.bytes == 4) return floating ? convert_words<true, 4> : convert_words<false, 4>;
  if (floating) return nullptr;
  if (form.bytes == 3) return convert_words<false, 3>;
  if (form.bytes == 2) return convert_words<false, 2>;
  return form.bytes == 1 ? convert_words<false, 1> : nullptr;
}

}  // namespace

bool SampleForm::can_be_read() const noexcept { return find_converter(*this) != nullptr; }

void SampleForm::convert(std::span<char> stored, std::span<float> samples) const noexcept {
  for (std::size_t i = 0; big_endian && i < samples.size(); ++i) {
    std::ranges::reverse(stored.subspan(i * bytes, bytes));
  }
  find_converter (*this)(stored.data(), low_aligned ? 8 * padding_bytes : 0,
                         coding == Coding::unsigned_integer, samples);
  if (gain == 1) return;
  for (float& sample : samples) sample *= gain;
}

}  // namespace bearing
