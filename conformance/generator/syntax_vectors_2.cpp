// Valid metadata of version 2 (spec 5), much of it in forms that our encoder does not write.
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr int kEveryCodePackets = 64, kKeyInterval = 8;
constexpr int kCandidates = 300;

int symbols_used(const MetadataWriter& writer) {
  int used = 0;
  for (const auto& code : writer.counts()) {
    for (const std::int64_t count : code) used += count > 0 ? 1 : 0;
  }
  return used;
}

// Of many random candidates for a packet, it takes the one with the most symbols that are new.
Buffer every_code() {
  constexpr StreamConfig kConfig = with_pair(low_delay_config(2, 6));
  Draft draft(kConfig, kEveryCodePackets, random_walk(kConfig, 40));
  ElementWalk walk(kConfig, 40, ElementWalk::Range::wild);
  MetadataWriter writer;
  BlockParameters old;
  for (int index = 0; index < kEveryCodePackets; ++index) {
    DraftPacket& packet = draft.packets[index];
    packet.header.key = index % kKeyInterval == 0;
    if (packet.header.key) old = {};
    const BlockParameters bands = packet.parameters;
    for (int tries = 0, most = 0; tries < kCandidates; ++tries) {
      BlockParameters candidate = bands;
      walk.add_all(old, candidate);
      candidate.boost = index % (kMaxBoost + 1);
      MetadataWriter trial = writer;
      trial.write(packet.header, candidate);
      if (symbols_used(trial) <= most) continue;
      most = symbols_used(trial);
      packet.parameters = candidate;
    }
    writer.write(packet.header, old = packet.parameters);
  }
  draft.write_metadata();
  return draft.file();
}

Buffer long_winded() {
  const Script script = [](int) {
    BlockParameters block;
    block.bands.fill(pair_band(2, {{3}}, 8));
    for (BandParameters& band : block.bands) band.predictions[2] = {1, -2};
    const Layer layer = layer_of(Layer::fresh, 2, {{0, 1, 0}, {2, 3, -3}, {3, 2, 1}});
    for (const int first : {10, 50, 90, 130}) {
      block.signatures[block.signatures.count++] =
          signature_of(Signature::kNew, first, first + 30, {layer});
    }
    return block;
  };
  Draft draft(with_pair(low_delay_config(2, 3)), 2, script);
  Fields fields(2);
  fields.header({}).u(1, 1).u(5, 0);  // a boost of 0
  // An edit that changes nothing, with predictions that change by nothing.
  fields.code(Code::band_mode, 2).code(Code::anchors, 2).code(Code::slot_mode, 0);
  fields.code(Code::ambience, 0).signed_number(Code::pair_gain, 0);
  fields.u(1, 1).pair(Code::prediction, 0, 0);
  // The side's prediction goes with its anchor, though none is said to change.
  fields.code(Code::band_mode, 3).u(5, 3).code(Code::anchors, 1).code(Code::slot_mode, 0);
  fields.code(Code::ambience, 0).signed_number(Code::pair_gain, 0).u(1, 0);
  for (int band = 2; band < kBands; ++band) {
    fields.keep_bands(1).signed_number(Code::pair_gain, 0).u(1, 0);
  }
  // An edit that keeps all; one with levels of zero up to the top degree; a drop before an add.
  for (const int layer_mode : {0, 1}) {
    fields.code(Code::signature_mode, 3).signed_number(Code::edge, 0).signed_number(Code::edge, 0);
    fields.code(Code::depth, 0).code(Code::layer_mode, layer_mode);
  }
  fields.code(Code::degree, 0);
  for (const int context : {3, 2, 1, 0, 0, 0, 0, 0, 0}) fields.pair(Code::level_0 + context, 0, 0);
  fields.code(Code::home, 3);
  fields.code(Code::signature_mode, 2).code(Code::signature_mode, 2);
  fields.u(1, 1).number(Code::gap, 0).number(Code::width, 119).code(Code::depth, 0);
  fields.code(Code::new_layer_mode, 0).code(Code::degree, 2).pair(Code::level_5, 1, -1);
  fields.code(Code::home, 0).u(1, 0);
  // Runs of ceilings with no gap between them.
  for (const int gap : {55, 0, 0}) {
    fields.u(1, 1).number(Code::ceiling_gap, gap).number(Code::ceiling_run, 0);
    fields.signed_number(Code::new_ceiling, gap > 0 ? 13 : -1);
  }
  draft.packets[1].metadata = concatenate({fields.u(1, 0).bytes(), Buffer(9, 0xFF)});
  return fitted_file(draft);
}

}  // namespace

void add_syntax_vectors_2(const AddVector& add) {
  add({.name = "every-code-2",
       .purpose = "Values from all over their ranges, which no sound could follow.",
       .sections = {"5"},
       .rules = {"exact-parsing"},
       .stages = {Stage::metadata}},
      every_code());
  add({.name = "long-winded-2",
       .purpose = "Elements in forms that are not the shortest, and bytes after the last.",
       .sections = {"5.1", "5.7", "5.8", "5.9"},
       .rules = {"exact-parsing", "trailing-bits"},
       .stages = kNoTransport},
      long_winded());
}

}  // namespace bearing::conformance
