#include "codec/format/huffman.h"

#include <algorithm>
#include <initializer_list>

namespace bearing {
namespace {

// A canonical code: shorter words come first, and words of one length are in symbol order.
struct Code {
  constexpr Code(const char* table_name, std::initializer_list<int> code_lengths)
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
  std::array<int, kMaxSymbols> lengths{}, words{}, by_rank{};
  std::array<int, kMaxCodeBits + 1> words_of_length{};
};

constexpr std::array<Code, kTables> kCodes = {{
#include "huffman_lengths.inc"
}};

static_assert(std::ranges::all_of(kCodes, &Code::complete));

const Code& code_of(Table table) { return kCodes[static_cast<int>(table)]; }

}  // namespace

const char* table_name(Table table) noexcept { return code_of(table).name; }

int symbol_count(Table table) noexcept { return code_of(table).symbols; }

int code_bits(Table table, int symbol) noexcept { return code_of(table).lengths[symbol]; }

void write_symbol(BitWriter& bits, Table table, int symbol) noexcept {
  bits.write(code_of(table).words[symbol], code_bits(table, symbol));
}

int read_symbol(BitReader& bits, Table table) noexcept {
  const Code& code = code_of(table);
  int offset = 0;  // of the bits so far, from the first word of their length
  int rank = 0;
  for (int length = 1;; ++length) {
    offset = 2 * offset + bits.read(1);
    if (offset < code.words_of_length[length]) return code.by_rank[rank + offset];
    offset -= code.words_of_length[length];
    rank += code.words_of_length[length];
  }
}

}  // namespace bearing
