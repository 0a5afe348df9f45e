// The fixed Huffman codes of the metadata (spec 5.1). Their lengths come from
// format-spec/huffman.json.
#pragma once

#include <array>

#include "codec/format/bits.h"

namespace bearing {

enum class Table {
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
};

inline constexpr int kTables = static_cast<int>(Table::ambience) + 1;
inline constexpr int kMaxCodeBits = 12;
inline constexpr int kMaxSymbols = 32;

// The table's name in the specification.
const char* table_name(Table table) noexcept;
int symbol_count(Table table) noexcept;

int code_bits(Table table, int symbol) noexcept;
void write_symbol(BitWriter& bits, Table table, int symbol) noexcept;

// The codes are complete, so any bits give a symbol.
int read_symbol(BitReader& bits, Table table) noexcept;

}  // namespace bearing
