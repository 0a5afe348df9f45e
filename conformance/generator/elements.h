// The elements that version 2 adds to the bands, as no recording would give them.
#pragma once

#include "conformance/generator/draft.h"
#include "tools/lab/simulate/random.h"

namespace bearing::conformance {

struct HarmonicLevel {
  int acn, real, imag;
};

Layer layer_of(Layer::Kind kind, int step, const std::vector<HarmonicLevel>& levels);

// Its home is the band of its first cell.
Signature signature_of(int from, int first, int last, const std::vector<Layer>& layers);

SignatureList list_of(const std::vector<Signature>& signatures);

// A band of a stream with a stereo pair. The slots follow the pair's two.
BandParameters pair_band(int anchors, const std::vector<Slot>& slots = {}, int ambience = 0);

// Changes the elements at random, in all the ways that the syntax has a mode for.
class ElementWalk {
 public:
  enum class Range {
    tame,  // all parts of the sound stay about equally loud
    wild,  // every valid value
  };

  ElementWalk(const StreamConfig& config, std::uint64_t seed, Range range = Range::tame)
      : config_(config), random_(seed), wild_(range == Range::wild) {}

  // Each gives a block, which has its bands, one element. Before a key packet `old` is empty.
  void add_pair_use(const BlockParameters& old, BlockParameters& block);
  void add_signatures(const BlockParameters& old, BlockParameters& block);
  void add_ceilings(const BlockParameters& old, BlockParameters& block);
  void add_boost(const BlockParameters& old, BlockParameters& block);

  void add_all(const BlockParameters& old, BlockParameters& block);

 private:
  int up_to(int most);
  int either_way(int most);
  int moved(int value, int low, int high);
  void add_layers(int old_depth, Signature& signature);
  Layer any_layer(Layer::Kind kind);

  StreamConfig config_;
  sim::Random random_;
  bool wild_;
};

using Element = void (ElementWalk::*)(const BlockParameters&, BlockParameters&);

// Adds it to every packet. Key packets have to be made first.
void add_element(Draft& draft, Element element, std::uint64_t seed);

// Random bands with every element.
Draft busy_draft(const StreamConfig& config, int packets, std::uint64_t seed,
                 std::initializer_list<int> keys = {});

// Packets of version 3 with one configuration. The first is a key packet.
struct Stretch {
  StreamConfig config;
  int packets;
};

// A busy draft whose configuration changes. An Opus stream that comes back starts afresh.
Draft switching_draft(const std::vector<Stretch>& stretches, std::uint64_t seed);

}  // namespace bearing::conformance
