// One step of version 2's signal path at a time (spec 6.11 to 6.14), then all of them at once.
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr int kNew = Signature::kNew;
constexpr Layer kKept;

// Small enough to be decoded by hand, as format-spec/example-2.md does.
Buffer worked_example() {
  const Script script = [](int packet) {
    BlockParameters block{.boost = 1};
    BandParameters& band = block.bands[1] = pair_band(2, {{3}});
    band.pair_gain = 2;
    band.predictions[2] = {2, -1};
    const Layer fresh = layer_of(Layer::fresh, 1, {{0, 1, 0}, {2, 0, 2}, {3, 5, 0}});
    const Layer changed = layer_of(Layer::changed, 3, {{2, -1, 0}});
    block.signatures = list_of(
        {packet == 0 ? signature_of(kNew, 3, 4, {fresh}) : signature_of(0, 3, 4, {changed})});
    block.ceilings[3] = 85 + packet;
    return block;
  };
  Draft draft(with_pair(low_delay_config(1, 3), 1), 2, script);
  draft.paging = Paging::file;
  draft.end_trim = 200;
  return draft.file();
}

Buffer every_emphasis() {
  std::vector<Buffer> links(4);
  for (int emphasis = 0; emphasis < 4; ++emphasis) {
    links[emphasis] =
        fitted_file({version_2(low_delay_config(1, 2), emphasis), 2, steady({{0}, {3}})});
  }
  return concatenate(links);
}

// A link of each hop, since the ramp is half of one.
Buffer boost() {
  std::vector<Buffer> links;
  for (const Framing framing : {Framing::low_delay(), Framing::standard()}) {
    const Script script = [](int packet) {
      BlockParameters block{.boost = std::array{2, 0, 3, 1}[packet]};
      block.bands.fill(pair_band(2, {{2}, {3}}));
      return block;
    };
    const int packets = framing == Framing::low_delay() ? 4 : 2;
    links.push_back(fitted_file({with_pair({{1, 1, true}, framing, 4}), packets, script}));
  }
  return concatenate(links);
}

// The fill shows that the residual is taken after the ceilings. Band 9 has a slot less.
Buffer ceilings() {
  const auto script = by_band([](int, int band) {
    return band == 9 ? band_of({{0}}, 10) : band_of({{beam_towards(40, 0), 3}, {0}}, 10);
  });
  Draft draft(version_2(low_delay_config(1, 2)), 4, script);
  for (int packet = 0; packet < 4; ++packet) {
    for (int strip = 0; strip < kStrips; ++strip) {
      const bool none = (strip + packet) % 4 == 3;
      draft.packets[packet].parameters.ceilings[strip] = none ? 0 : 76 + (3 * strip + packet) % 7;
    }
  }
  draft.write_metadata();
  return fitted_file(draft);
}

Buffer pair_anchors() {
  const auto script = by_band([](int packet, int band) {
    const int anchors = (band + packet) % 4;
    if (anchors == 3) return BandParameters{};
    BandParameters parameters = pair_band(anchors, {}, band % 2 == 0 ? 0 : 11);
    if (anchors > 0) parameters.pair_gain = std::array{0, -24, 5, 24, -7}[(band + 2 * packet) % 5];
    return parameters;
  });
  return fitted_file({with_pair(low_delay_config(1, 2), 3), 4, script});
}

Buffer pair_predictions() {
  constexpr StreamConfig kConfig = with_pair(low_delay_config(1, 5));
  Draft draft(kConfig, 4, random_walk(kConfig, 31));
  for (DraftPacket& packet : draft.packets) {
    packet.parameters.bands[12] = pair_band(1, {{3}, {1}, {2}});
  }
  add_element(draft, &ElementWalk::add_pair_use, 31);
  return fitted_file(draft);
}

Buffer one_layer() {
  Draft draft(version_2(low_delay_config(1, 1)), 4, steady({{0}}));
  const std::array layers = {
      layer_of(Layer::fresh, 2, {{0, 3, 0}, {1, 0, 4}, {2, -2, 1}, {3, 1, -2}}), kKept,
      layer_of(Layer::changed, 5, {{1, 6, -3}, {3, -5, 0}}), kKept};
  for (int packet = 0; packet < 4; ++packet) {
    draft.packets[packet].parameters.signatures =
        list_of({signature_of(packet == 0 ? kNew : 0, 3, 150, {layers[packet]})});
  }
  draft.write_metadata();
  return fitted_file(draft);
}

// Each signature is a case at which one of the thresholds of spec 6.13 and 6.14 acts.
Buffer degenerate_layers() {
  const Slot left = {beam_towards(90, 0), 3};
  const auto script = by_band([&](int packet, int band) {
    if (band == 6) return packet == 1 ? BandParameters{} : pair_band(2, {}, 9);
    if (band == 7) return pair_band(packet % 3, {left, left, {4}}, 9);
    return band == 8 ? pair_band(1, {{3}}, 9) : pair_band(2, {{3}, {2}, {8}}, 9);
  });
  const auto fresh = [](const std::vector<HarmonicLevel>& levels) {
    return layer_of(Layer::fresh, 3, levels);
  };
  const Layer any = fresh({{0, 2, 1}, {1, -1, 2}, {2, 3, -4}, {3, 2, 5}, {6, -3, 0}});
  const Layer other = fresh({{1, 3, 0}, {3, -4, 1}, {4, 0, 5}, {8, 2, 2}});
  const std::vector<Signature> first = {
      // Across a band with no slot for it, one with a beam that is zero, and one with too few.
      signature_of(kNew, 14, 42, {any, other, fresh({{5, 7, 0}}), fresh({{7, 0, 7}})}),
      signature_of(kNew, 42, 55, {fresh({}), any}),                  // no pattern
      signature_of(kNew, 55, 70, {fresh({{0, 4, -4}, {1, 0, 4}})}),  // only a prediction
      signature_of(kNew, 70, 90, {any, any, other}),                 // the same pattern twice
      signature_of(kNew, 90, 110, {fresh({{2, 0, 6}, {5, 3, 3}})}),  // at right angles to its beam
      signature_of(kNew, 110, 130, {fresh({{3, -8, 0}})}),           // opposite to it
      // A little above and a little below the threshold, against the beam and the layer before.
      signature_of(kNew, 130, 145, {fresh({{3, 0, 2}, {5, 100, 0}})}),
      signature_of(kNew, 145, 160, {fresh({{3, 0, 1}, {5, 100, 0}})}),
      signature_of(kNew, 160, 180, {fresh({{5, 9, 0}}), fresh({{4, 2, 0}, {5, 100, 0}})}),
      signature_of(kNew, 180, 200, {fresh({{5, 9, 0}}), fresh({{4, 1, 0}, {5, 100, 0}})})};
  Draft draft(with_pair(low_delay_config(2, 5)), 4, script);
  draft.packets[0].parameters.signatures = list_of(first);
  for (int packet = 1; packet < 4; ++packet) {
    SignatureList& list = draft.packets[packet].parameters.signatures;
    for (const Signature& old : first) {
      std::vector<Layer> layers(old.depth);
      if (packet == 2) layers.back() = layer_of(Layer::changed, 2, {{1, 1, 0}, {7, 2, -1}});
      list[list.count] = signature_of(list.count, old.first, old.last, layers);
      ++list.count;
    }
  }
  draft.write_metadata();
  return fitted_file(draft);
}

// As many signatures as there may be, with levels up to each degree.
Buffer seventh_order() {
  constexpr StreamConfig kConfig = version_2({SceneShape::full(7), Framing::low_delay(), 16, 1, 1});
  Draft draft(kConfig, 3, random_walk(kConfig, 36));
  for (int index = 0; index < kMaxSignatures; ++index) {
    const int top = harmonic_count(index % (kMaxOrder + 1)) - 1;
    const Layer layer = layer_of(Layer::fresh, 4, {{top / 2, 4, -6}, {top, 5, 7}});
    const int first = 8 + 4 * index;
    SignatureList& list = draft.packets[0].parameters.signatures;
    list[list.count++] = signature_of(kNew, first, first + 4, {layer});
  }
  ElementWalk walk(kConfig, 36);
  for (const int packet : {1, 2}) {
    walk.add_all(draft.packets[packet - 1].parameters, draft.packets[packet].parameters);
  }
  draft.write_metadata();
  return fitted_file(draft);
}

void add_single_steps(const AddVector& add) {
  add({.name = "example-2",
       .purpose = "The worked example of version 2.",
       .sections = {"2.2", "2.3", "5.7", "5.8", "5.9", "6.11", "6.12", "6.13", "6.14"},
       .rules = {"decoding", "exact-parsing", "draining"},
       .windows = {{0, 1200}}},
      worked_example());
  add({.name = "emphasis",
       .purpose = "A link with each emphasis, and no other element of version 2.",
       .sections = {"5.2", "6.12"},
       .rules = {"decoding"},
       .windows = {{600, 480}, {1800, 480}, {3000, 480}, {4200, 480}}},
      every_emphasis());
  add({.name = "boost",
       .purpose = "The boost changes with every packet, and leaves both coupled streams alone.",
       .sections = {"5.1", "6.11"},
       .rules = {"decoding"},
       .windows = {{0, 3120}, {4560, 960}}},
      boost());
  add({.name = "ceilings",
       .purpose = "Ceilings about the power of the sound, in every strip.",
       .sections = {"1.3", "5.9", "6.12"},
       .rules = {"decoding"}},
      ceilings());
  add({.name = "pair-anchors",
       .purpose = "A stereo pair alone, with 0, 1 and 2 anchors, gains, and fill from its mid.",
       .sections = {"2.2", "5.4", "5.7", "6.12"},
       .rules = {"decoding", "trimming"}},
      pair_anchors());
  add({.name = "pair-predictions",
       .purpose = "Slots that are predicted from the pair: one more than there are harmonics.",
       .sections = {"5.2", "5.7", "6.12", "10"},
       .rules = {"decoding", "levels"}},
      pair_predictions());
  add({.name = "one-layer",
       .purpose = "One wide signature on the omni, with a layer that is fresh, kept and changed.",
       .sections = {"5.8", "6.13", "6.14"},
       .rules = {"decoding"},
       .stages = kNoTransport},
      one_layer());
  add({.name = "degenerate-layers",
       .purpose = "Patterns and beams that are zero or nearly so, and layers without a slot.",
       .sections = {"6.12", "6.13", "6.14"},
       .rules = {"decoding"},
       .stages = kNoTransport},
      degenerate_layers());
}

void add_mixtures(const AddVector& add) {
  const auto add_mixture = [&](const char* name, const char* purpose, const Buffer& stream,
                               const std::vector<Window>& windows = {}) {
    add({.name = name,
         .purpose = purpose,
         .sections = {"5", "6"},
         .rules = {"decoding", "exact-parsing"},
         .stages = kNoTransport,
         .windows = windows},
        stream);
  };
  add_mixture("signatures", "Third order without a pair: signatures in every mode, depth and step.",
              fitted_file(busy_draft(version_2({SceneShape::full(3), {}, 6, 1, 1}), 5, 32)),
              {{480, 960}, {2400, 960}, {4320, 960}, {6240, 1920}});
  add_mixture("signatures-with-pair", "Layers that are predicted from a pair, over a key packet.",
              fitted_file(busy_draft(with_pair(low_delay_config(2, 6), 1), 6, 33, {3})));
  add_mixture("signatures-mixed-order",
              "Fourth order on the horizon and first above, with weights.",
              fitted_file(busy_draft(with_pair({{4, 1}, Framing::low_delay(), 7, 3, 2}), 4, 34)));
  add_mixture("signatures-horizontal", "A scene with no height, and more layers than harmonics.",
              fitted_file(busy_draft(version_2({{1, 0}, Framing::low_delay(), 3}, 2), 3, 37)));
  add_mixture("signatures-seventh-order", "48 signatures in sixteen slots, up to every degree.",
              seventh_order());
  add({.name = "pair-head-locked",
       .purpose = "The head-locked pair is the second stream, and is taken out of the first.",
       .sections = {"2.2", "6.8", "6.12"},
       .rules = {"decoding"}},
      fitted_file(busy_draft(with_pair({{1, 1, true}, Framing::standard(), 4, 0, 1}), 2, 35)));
}

}  // namespace

void add_signal_vectors_2(const AddVector& add) {
  add_single_steps(add);
  add_mixtures(add);
}

}  // namespace bearing::conformance
