#include "conformance/generator/elements.h"

#include "codec/format/signatures.h"
#include "codec/format/transport.h"
#include "conformance/generator/scripts.h"

namespace bearing::conformance {

Layer layer_of(Layer::Kind kind, int step, const std::vector<HarmonicLevel>& levels) {
  Layer layer = {kind, step};
  for (const auto [acn, real, imag] : levels) {
    layer.levels[2 * acn] = static_cast<std::int8_t>(real);
    layer.levels[2 * acn + 1] = static_cast<std::int8_t>(imag);
  }
  return layer;
}

Signature signature_of(int from, int first, int last, const std::vector<Layer>& layers) {
  Signature signature = {.from = from, .first = first, .last = last};
  for (const Layer& layer : layers) signature.layers[signature.depth++] = layer;
  if (signature.has_levels()) signature.home = band_of_cell(first);
  return signature;
}

SignatureList list_of(const std::vector<Signature>& signatures) {
  SignatureList list;
  for (const Signature& signature : signatures) list[list.count++] = signature;
  return list;
}

BandParameters pair_band(int anchors, const std::vector<Slot>& slots, int ambience) {
  BandParameters band = {anchor_slots(anchors), ambience};
  for (const Slot slot : slots) band[band.count++] = slot;
  return band;
}

// Each octave is about as likely as the next, as each has its own symbols.
int ElementWalk::up_to(int most) {
  if (random_.chance(0.08f)) return most;
  return std::min(static_cast<int>(random_.log_uniform(1, most + 2)) - 1, most);
}

int ElementWalk::either_way(int most) {
  const int size = up_to(most);
  return random_.chance(0.5f) ? size : -size;
}

int ElementWalk::moved(int value, int low, int high) {
  return std::clamp(value + either_way(std::min(high - low, kMaxLevel)), low, high);
}

void ElementWalk::add_pair_use(const BlockParameters& old, BlockParameters& block) {
  const int most_gain = wild_ ? kMaxPairGain : 8;
  const int most = wild_ ? kMaxPrediction : 3;
  for (int band = 0; band < kBands; ++band) {
    BandParameters& now = block.bands[band];
    const int anchored = anchors(config_, now);
    if (anchored == 0) continue;
    now.pair_gain = moved(old.bands[band].pair_gain, -most_gain, most_gain);
    const bool held = random_.chance(0.3f);
    for (int slot = 2; slot < now.count; ++slot) {
      for (int anchor = 0; anchor < anchored; ++anchor) {
        const int before = old.bands[band].predictions[slot][anchor];
        now.predictions[slot][anchor] = held ? before : moved(before, -most, most);
      }
    }
  }
}

Layer ElementWalk::any_layer(Layer::Kind kind) {
  Layer layer = {kind, random_.below(kPatternSteps)};
  const SceneShape scene = config_.scene;
  const int degree = random_.chance(0.5f) ? scene.order : random_.below(scene.order + 1);
  const float length = kind == Layer::fresh ? 1 : 0.5f;
  const float spread = length / pattern_step(layer.step) / static_cast<float>(degree + 1);
  const bool sparse = random_.chance(0.3f);
  for (int part = 0; part < 2 * harmonic_count(degree); ++part) {
    if (!scene.has(part / 2) || (sparse && random_.chance(0.7f))) continue;
    const int level = wild_ ? either_way(random_.chance(0.1f) ? kMaxLevel : 4)
                            : static_cast<int>(std::lround(spread * random_.uniform(-1.5f, 1.5f)));
    layer.levels[part] = static_cast<std::int8_t>(level);
  }
  return layer;
}

void ElementWalk::add_layers(int old_depth, Signature& signature) {
  signature.depth = 1 + random_.below(kMaxDepth);
  for (int depth = 0; depth < signature.depth; ++depth) {
    const auto kind = depth < old_depth ? static_cast<Layer::Kind>(random_.below(3)) : Layer::fresh;
    if (kind != Layer::kept) signature.layers[depth] = any_layer(kind);
  }
  const int lowest = band_of_cell(signature.first);
  const int highest = wild_ ? kBands - 1 : band_of_cell(signature.last - 1);
  if (signature.has_levels()) signature.home = lowest + random_.below(highest - lowest + 1);
}

void ElementWalk::add_signatures(const BlockParameters& old, BlockParameters& block) {
  SignatureList& list = block.signatures;
  int floor = 0;
  const auto append = [&](int from, int first, int last, bool edit) {
    if (first < floor || last <= first || last > kCells || list.count == kMaxSignatures) return;
    const int depth = from == Signature::kNew ? 0 : old.signatures[from].depth;
    list[list.count] = {.from = from, .first = first, .last = last, .depth = depth};
    if (edit) add_layers(depth, list[list.count]);
    ++list.count;
    floor = last;
  };
  const auto add_new = [&](int limit) {
    while (floor < limit && random_.chance(wild_ ? 0.5f : 0.95f)) {
      const int room = limit - floor - 1;
      const int first = floor + up_to(wild_ ? room : std::min(room, 12));
      const int width = 1 + up_to(wild_ ? limit - first - 1 : std::min(limit - first - 1, 50));
      append(Signature::kNew, first, first + width, true);
      if (list.count == kMaxSignatures) return;
    }
  };
  for (int from = 0; from < old.signatures.count; ++from) {
    const Signature& before = old.signatures[from];
    if (random_.chance(0.3f)) add_new(before.first);
    if (random_.chance(0.15f)) continue;
    const bool edit = random_.chance(0.7f);
    const int reach = wild_ ? kMaxLevel : 2;
    const int first = before.first + (edit ? either_way(reach) : 0);
    const int last = before.last + (edit ? either_way(reach) : 0);
    append(from, first, last, edit);
  }
  add_new(kCells);
}

// The tame ones are about the power of the test signal, so that some act and some do not.
void ElementWalk::add_ceilings(const BlockParameters& old, BlockParameters& block) {
  const int low = wild_ ? 1 : kUnityCeiling - 3;
  const int high = wild_ ? kMaxCeiling : kUnityCeiling + 4;
  int latest = (low + high) / 2;
  for (int strip = up_to(kStrips); strip < kStrips; strip += 1 + up_to(wild_ ? kStrips : 8)) {
    for (const int end = std::min(strip + 1 + up_to(kStrips), kStrips); strip < end; ++strip) {
      latest = moved(old.ceilings[strip] != 0 ? old.ceilings[strip] : latest, low, high);
      block.ceilings[strip] = latest;
    }
  }
}

void ElementWalk::add_boost(const BlockParameters& /*old*/, BlockParameters& block) {
  block.boost = random_.below(wild_ ? kMaxBoost + 1 : 2);
}

void ElementWalk::add_all(const BlockParameters& old, BlockParameters& block) {
  add_pair_use(old, block);
  add_signatures(old, block);
  add_ceilings(old, block);
  add_boost(old, block);
}

void add_element(Draft& draft, Element element, std::uint64_t seed) {
  ElementWalk walk(draft.config, seed);
  BlockParameters old;
  for (DraftPacket& packet : draft.packets) {
    if (packet.header.key) old = {};
    (walk.*element)(old, packet.parameters);
    old = packet.parameters;
  }
  draft.write_metadata();
}

Draft busy_draft(const StreamConfig& config, int packets, std::uint64_t seed,
                 std::initializer_list<int> keys) {
  Draft draft(config, packets, random_walk(config, seed));
  draft.make_key(keys);
  add_element(draft, &ElementWalk::add_all, seed);
  return draft;
}

Draft switching_draft(const std::vector<Stretch>& stretches, std::uint64_t seed) {
  Draft draft(stretches[0].config, 0, {});
  for (const auto& [config, packets] : stretches) {
    std::ranges::move(busy_draft(config, packets, seed++).packets,
                      std::back_inserter(draft.packets));
  }
  int first = 0, streams = 0;
  for (const auto& [config, packets] : stretches) {
    for (; streams < config.streams(); ++streams) draft.code_stream(streams, {}, first);
    streams = config.streams();
    first += packets;
  }
  return draft;
}

}  // namespace bearing::conformance
