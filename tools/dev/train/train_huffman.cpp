// Trains the metadata's Huffman codes on generated scenes, and prints them in the form of
// the newest version's table in format-spec/. The codes of a released format version never change.
//
//   train_huffman [SCENES] > huffman-2.json

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <numeric>
#include <vector>

#include "encoder/encoder.h"
#include "encoder/input/ambisonic_input.h"
#include "tools/lab/simulate/random_scene.h"

namespace bearing {
namespace {

constexpr int kDefaultScenes = 36;
constexpr float kSceneS = 3;

struct Use {
  int order, bitrate;
  bool stereo = false;
  Framing framing = Framing::standard();
};

// Mostly low rates, where metadata is the largest share.
constexpr std::array<Use, 7> kUses = {{{1, 32'000},
                                       {1, 64'000, true},
                                       {3, 32'000},
                                       {3, 64'000},
                                       {3, 64'000, true},
                                       {3, 128'000, true},
                                       {2, 96'000, false, Framing::low_delay()}}};

void count_symbols(const Audio& scene, const Use& use, SymbolCounts& counts) {
  EncoderSettings settings;
  settings.bitrate = use.bitrate;
  settings.stereo = use.stereo;
  Encoder encoder(std::make_unique<AmbisonicInput>(SceneShape::full(use.order), use.framing),
                  settings, [](const EncodedPacket&) {});
  encoder.write(scene.first_channels(harmonic_count(use.order)).samples);
  encoder.finish();
  for (int table = 0; table < kCodes; ++table) {
    for (int symbol = 0; symbol < kMaxSymbols; ++symbol) {
      counts[table][symbol] += encoder.symbol_counts()[table][symbol];
    }
  }
}

// Huffman's algorithm. No symbol counts as rarer than 1 in 256, which leaves room for encoders
// that choose otherwise and keeps the words within kMaxCodeBits.
std::vector<int> code_lengths(std::span<const std::int64_t> counts) {
  struct Tree {
    std::int64_t weight;
    std::vector<int> symbols;
  };
  const std::int64_t least = std::reduce(counts.begin(), counts.end()) / 256 + 1;
  std::vector<Tree> trees;
  trees.reserve(counts.size());
  for (int symbol = 0; symbol < std::ssize(counts); ++symbol) {
    trees.push_back({std::max(counts[symbol], least), {symbol}});
  }
  std::vector<int> lengths(counts.size());
  while (trees.size() > 1) {
    std::ranges::stable_sort(trees, std::greater{}, &Tree::weight);
    const Tree lightest = trees.back();
    trees.pop_back();
    Tree& joined = trees.back();
    joined.weight += lightest.weight;
    joined.symbols.insert(joined.symbols.end(), lightest.symbols.begin(), lightest.symbols.end());
    for (const int symbol : joined.symbols) ++lengths[symbol];
  }
  return lengths;
}

void print_tables(const SymbolCounts& counts) {
  std::puts("[");
  for (int index = 0; index < kCodes; ++index) {
    const auto table = static_cast<Code>(index);
    std::printf(R"(  {"name": "%s", "lengths": )", code_name(table));
    const char* separator = "[";
    for (const int length : code_lengths(std::span(counts[index]).first(symbol_count(table)))) {
      std::printf("%s%d", separator, length);
      separator = ", ";
    }
    std::puts(index + 1 < kCodes ? "]}," : "]}");
  }
  std::puts("]");
}

}  // namespace
}  // namespace bearing

int main(int argc, char** argv) {
  using namespace bearing;
  const long scenes = argc > 1 ? std::strtol(argv[1], nullptr, 10) : kDefaultScenes;
  if (argc > 2 || scenes < 1) {
    std::fputs("usage: train_huffman [SCENES] > huffman-2.json\n", stderr);
    return 2;
  }
  SymbolCounts counts{};
  for (long seed = 0; seed < scenes; ++seed) {
    const auto make = seed % 2 == 0 ? sim::random_scene : sim::random_recital;
    const Audio scene = sim::simulate(make(seed / 2, kSceneS), sim::ambisonics(3));
    for (const Use& use : kUses) count_symbols(scene, use, counts);
  }
  print_tables(counts);
}
