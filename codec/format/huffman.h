// The fixed Huffman codes of the metadata, and the fields that are made of them (spec 5.1). Their
// lengths come from the tables in format-spec/.
#pragma once

#include <array>
#include <cstdint>

#include "codec/format/bits.h"

namespace bearing {

// In the order of the tables.
enum class Code {
  band_mode,
  key_band_mode,
  slot_mode,
  new_slot_mode,
  step,
  directness_0,  // by the directness that the slot had
  directness_1,
  directness_2,
  directness_3,
  ambience,

  // From version 2.
  anchors,
  pair_gain,
  mid_prediction,
  prediction,
  signature_mode,
  gap,
  width,
  edge,
  depth,
  layer_mode,
  new_layer_mode,
  home,
  degree,
  level_0,  // by the size of the levels before it
  level_1,
  level_2,
  level_3,
  level_4,
  level_5,
  level_6,
  excess,
  ceiling_gap,
  ceiling_run,
  ceiling,
  new_ceiling,
};

// One of a run of codes that are chosen by context.
constexpr Code operator+(Code first, int context) {
  return static_cast<Code>(static_cast<int>(first) + context);
}

inline constexpr int kCodes = static_cast<int>(Code::new_ceiling) + 1;
inline constexpr int kMaxCodeBits = 12;
inline constexpr int kMaxSymbols = 32;

// How often each symbol has been written.
using SymbolCounts = std::array<std::array<std::int64_t, kMaxSymbols>, kCodes>;

// The code's name in the specification, and the size of its alphabet, which no version changes.
const char* code_name(Code code) noexcept;
int symbol_count(Code code) noexcept;

struct HuffmanTable;

class FieldWriter {
 public:
  FieldWriter(BitWriter& bits, int version, SymbolCounts* counts = nullptr) noexcept;

  void plain(int value, int bits) noexcept { bits_.write(value, bits); }
  void flag(bool value) noexcept { bits_.write_flag(value); }
  void symbol(Code code, int symbol) noexcept;
  void number(Code code, int value) noexcept;         // 0 to 255
  void signed_number(Code code, int value) noexcept;  // -127 to 128
  void pair(Code code, int first, int second) noexcept;

 private:
  BitWriter& bits_;
  const HuffmanTable* tables_;
  SymbolCounts* counts_;
};

// The codes are complete, so any bits give a value.
class FieldReader {
 public:
  FieldReader(BitReader& bits, int version) noexcept;

  int plain(int bits) noexcept { return bits_.read(bits); }
  bool flag() noexcept { return bits_.read_flag(); }
  int symbol(Code code) noexcept;
  int number(Code code) noexcept;
  int signed_number(Code code) noexcept;
  std::array<int, 2> pair(Code code) noexcept;

 private:
  BitReader& bits_;
  const HuffmanTable* tables_;
};

// How many bits `write(FieldWriter&)` comes to.
int count_bits(int version, const auto& write) noexcept {
  BitWriter bits;
  FieldWriter out(bits, version);
  write(out);
  return bits.size_bits();
}

}  // namespace bearing
