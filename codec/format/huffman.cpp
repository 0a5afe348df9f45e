#include "codec/format/huffman.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <initializer_list>

namespace bearing {

// A canonical code: shorter words come first, and words of one length are in symbol order.
struct HuffmanTable {
  constexpr HuffmanTable(const char* table_name, std::initializer_list<int> code_lengths)
      : name(table_name), symbols(static_cast<int>(code_lengths.size())) {
    std::ranges::copy(code_lengths, lengths.begin());
    int word = 0;
    int rank = 0;
    for (int length = 1; length <= kMaxCodeBits; ++length) {
      word *= 2;
      for (int symbol = 0; symbol < symbols; ++symbol) {
        if (lengths[symbol] != length) continue;
        words[symbol] = word++;
        by_rank[rank++] = symbol;
        ++words_of_length[length];
      }
    }
    complete = word == 1 << kMaxCodeBits && rank == symbols;
  }

  const char* name;
  int symbols;
  bool complete = false;
  std::array<std::uint16_t, kMaxSymbols> words{};
  std::array<std::uint8_t, kMaxSymbols> lengths{}, by_rank{};
  std::array<std::uint8_t, kMaxCodeBits + 1> words_of_length{};
};

namespace {

constexpr HuffmanTable kVersion1[] = {
#include "huffman.inc"
};
constexpr HuffmanTable kVersion2[kCodes] = {
#include "huffman-2.inc"
};

static_assert(std::ranges::all_of(kVersion1, &HuffmanTable::complete));
static_assert(std::ranges::all_of(kVersion2, &HuffmanTable::complete));

const HuffmanTable* tables_of(int version) { return version == 1 ? kVersion1 : kVersion2; }

// A number below this is its own symbol. A larger one has a symbol for its two leading bits.
constexpr int kSmallNumbers = 4;

// A pair has a symbol for both magnitudes up to this one, which the excess follows.
constexpr int kLargeMagnitude = 4;

}  // namespace

const char* code_name(Code code) noexcept { return kVersion2[static_cast<int>(code)].name; }

int symbol_count(Code code) noexcept { return kVersion2[static_cast<int>(code)].symbols; }

FieldWriter::FieldWriter(BitWriter& bits, int version, SymbolCounts* counts) noexcept
    : bits_(bits), tables_(tables_of(version)), counts_(counts) {}

FieldReader::FieldReader(BitReader& bits, int version) noexcept
    : bits_(bits), tables_(tables_of(version)) {}

void FieldWriter::symbol(Code code, int symbol) noexcept {
  const HuffmanTable& table = tables_[static_cast<int>(code)];
  assert(symbol >= 0 && symbol < table.symbols);
  bits_.write(table.words[symbol], table.lengths[symbol]);
  if (counts_ != nullptr) ++(*counts_)[static_cast<int>(code)][symbol];
}

int FieldReader::symbol(Code code) noexcept {
  const HuffmanTable& table = tables_[static_cast<int>(code)];
  int offset = 0;  // of the bits so far, from the first word of their length
  int rank = 0;
  for (int length = 1;; ++length) {
    offset = 2 * offset + bits_.read(1);
    if (offset < table.words_of_length[length]) return table.by_rank[rank + offset];
    offset -= table.words_of_length[length];
    rank += table.words_of_length[length];
  }
}

void FieldWriter::number(Code code, int value) noexcept {
  if (value < kSmallNumbers) return symbol(code, value);
  const int low_bits = static_cast<int>(std::bit_width(static_cast<unsigned>(value))) - 2;
  symbol(code, 2 * low_bits + (value >> low_bits));
  plain(value, low_bits);
}

int FieldReader::number(Code code) noexcept {
  const int leading = symbol(code);
  if (leading < kSmallNumbers) return leading;
  const int low_bits = leading / 2 - 1;
  return ((2 + leading % 2) << low_bits) + plain(low_bits);
}

void FieldWriter::signed_number(Code code, int value) noexcept {
  number(code, value > 0 ? 2 * value - 1 : -2 * value);
}

int FieldReader::signed_number(Code code) noexcept {
  const int folded = number(code);
  return folded % 2 == 1 ? (folded + 1) / 2 : -folded / 2;
}

void FieldWriter::pair(Code code, int first, int second) noexcept {
  symbol(code, (kLargeMagnitude + 1) * std::min(std::abs(first), kLargeMagnitude) +
                   std::min(std::abs(second), kLargeMagnitude));
  for (const int value : {first, second}) {
    if (std::abs(value) >= kLargeMagnitude) number(Code::excess, std::abs(value) - kLargeMagnitude);
    if (value != 0) flag(value < 0);
  }
}

std::array<int, 2> FieldReader::pair(Code code) noexcept {
  const int both = symbol(code);
  std::array values = {both / (kLargeMagnitude + 1), both % (kLargeMagnitude + 1)};
  for (int& value : values) {
    if (value == kLargeMagnitude) value += number(Code::excess);
    if (value != 0 && flag()) value = -value;
  }
  return values;
}

}  // namespace bearing
