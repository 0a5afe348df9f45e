// Streams of version 2 that break a requirement. But for its one fault each packet is whole, so a
// decoder that misses the fault takes it for usable.
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr StreamConfig kConfig = with_pair(low_delay_config(1, 3));
constexpr int kDamaged = 2;  // the first such packet
constexpr int kNew = Signature::kNew;
constexpr Layer kKept;

Layer any_layer() { return layer_of(Layer::fresh, 2, {{0, 1, 0}, {2, 3, -3}, {3, 2, 1}}); }

// Those of every packet that is not damaged.
BlockParameters usual_block(int /*packet*/ = 0) {
  BlockParameters block{.boost = 1};
  block.bands.fill(pair_band(2, {{3}}, 8));
  block.bands[0] = pair_band(1, {{3}}, 8);
  block.signatures = list_of(
      {signature_of(kNew, 10, 60, {any_layer()}), signature_of(kNew, 60, 190, {any_layer()})});
  block.ceilings[50] = 78;
  return block;
}

Buffer edited(const std::function<void(BlockParameters&)>& edit, const PacketHeader& header) {
  MetadataWriter writer;
  BlockParameters block = usual_block();
  writer.write({true, kConfig}, block);
  edit(block);
  const Bytes bytes = writer.write(header, block);
  return {bytes.begin(), bytes.end()};
}

Buffer edited(const std::function<void(BlockParameters&)>& edit) {
  return edited(edit, {false, kConfig});
}

Buffer with_signatures(const std::vector<Signature>& signatures) {
  return edited([&](BlockParameters& block) { block.signatures = list_of(signatures); });
}

// A key packet up to its signatures, with empty bands.
Fields empty_key() {
  Fields fields(2);
  fields.header({true, kConfig}).u(1, 0);
  for (int band = 0; band < kBands; ++band) fields.code(Code::key_band_mode, 0);
  return fields;
}

// The same, and signatures of one cell and one layer, with levels up to `degree`, which is 0 or
// below.
Fields narrow_signatures(int count, int degree) {
  Fields fields = empty_key();
  for (int index = 0; index < count; ++index) {
    fields.u(1, 1).number(Code::gap, 0).number(Code::width, 0).code(Code::depth, 0);
    fields.code(Code::new_layer_mode, 0).code(Code::degree, kConfig.scene.order - degree);
    if (degree == 0) fields.pair(Code::level_5, 1, 0);
    fields.code(Code::home, 0);
  }
  return fields.u(1, 0);
}

// It lacks its last bit, a zero, which is just what a careless reader sees past the end.
Buffer one_bit_short() {
  const Fields fields = narrow_signatures(1, 0);
  for (int change = 0; change < 10; ++change) {
    for (int gap = 0; gap < kStrips; ++gap) {
      Fields trial = fields;
      trial.u(1, 1).number(Code::ceiling_gap, gap).number(Code::ceiling_run, 0);
      Buffer cut = trial.signed_number(Code::new_ceiling, change).bytes();
      if (trial.u(1, 0).bytes() != cut) return cut;
    }
  }
  throw Error("no metadata ends on a byte");
}

Buffer ceiling_run(int gap, int run, int first_change) {
  Fields fields = empty_key();
  fields.u(1, 0).u(1, 1).number(Code::ceiling_gap, gap).number(Code::ceiling_run, run - 1);
  for (int i = 0; i < run; ++i) fields.signed_number(Code::new_ceiling, i == 0 ? first_change : 0);
  return fields.u(1, 0).bytes();
}

// Each replaces the metadata of a packet between two key packets.
void add_bad_metadata(const AddVector& add, const char* name, const char* purpose,
                      const char* section, const char* broken,
                      const std::vector<Buffer>& replacements) {
  const auto count = static_cast<int>(replacements.size());
  const int packets = kDamaged + 2 * count + kRecoveryPackets;
  Draft draft(kConfig, packets, usual_block);
  for (int i = 0; i < count; ++i) draft.make_key({kDamaged + 2 * i + 1});
  for (int i = 0; i < count; ++i) draft.packets[kDamaged + 2 * i].metadata = replacements[i];
  add({.name = name,
       .purpose = purpose,
       .sections = {section, "7.2"},
       .rules = {"unusable-metadata", "recovery"},
       .breaks = {broken},
       .stages = kNoTransport,
       .windows = {last_frames(kDamaged, 480), last_frames(packets, 480)}},
      fitted_file(draft));
}

void add_pair_faults(const AddVector& add) {
  const auto gain = [](int value) {
    return edited([=](BlockParameters& block) { block.bands[13].pair_gain = value; });
  };
  const auto prediction = [](int band, Prediction value) {
    return edited([=](BlockParameters& block) { block.bands[band].predictions[2] = value; });
  };
  add_bad_metadata(add, "bad-pair", "Gains and predictions just past each end of their range.",
                   "5.7", "pair-range",
                   {gain(25), gain(-25), prediction(5, {32, 0}), prediction(5, {0, -32}),
                    prediction(0, {-32, 0})});

  Fields half(2);
  half.header({true, kConfig}).u(1, 0).code(Code::key_band_mode, 3).u(5, 1);
  half.code(Code::anchors, 0).code(Code::ambience, 0);
  for (int band = 1; band < kBands; ++band) half.code(Code::key_band_mode, 0);
  add_bad_metadata(add, "half-a-pair", "A band has one slot, in a link with a stereo pair.", "5.4",
                   "slot-count", {half.u(1, 0).u(1, 0).bytes()});
}

void add_element_faults(const AddVector& add) {
  Signature homeless = signature_of(kNew, 150, 160, {any_layer()});
  homeless.home = kBands;
  add_bad_metadata(
      add, "bad-layers",
      "Signatures that overlap, are empty, out of range or too many; a bad home, degree and level.",
      "5.8", "signature-range",
      {with_signatures({signature_of(0, 10, 61, {kKept}), signature_of(1, 60, 190, {kKept})}),
       with_signatures({signature_of(0, -1, 60, {kKept})}),
       with_signatures({signature_of(0, 60, 60, {kKept})}),
       with_signatures({signature_of(1, 60, kCells + 1, {kKept})}),
       with_signatures({signature_of(kNew, kCells - 1, kCells + 1, {any_layer()})}),
       with_signatures({homeless}),
       with_signatures({signature_of(kNew, 0, 9, {layer_of(Layer::fresh, 9, {{3, 0, -128}})})}),
       narrow_signatures(kMaxSignatures + 1, 0).u(1, 0).bytes(),
       narrow_signatures(1, -1).u(1, 0).bytes()});

  add_bad_metadata(
      add, "bad-ceilings", "Ceilings of 0 and 128, and runs past the last strip.", "5.9",
      "ceiling-range",
      {ceiling_run(0, 1, -64), ceiling_run(0, 1, 64), ceiling_run(57, 2, 0), ceiling_run(255, 1, 0),
       edited([](BlockParameters& block) { block.ceilings[50] = 128; })});

  constexpr StreamConfig kPlain = low_delay_config(1, 3);
  const auto emptied = [](BlockParameters& block) { block = {}; };
  add_bad_metadata(add, "changed-version",
                   "Key packets of version 1, without the pair, and with another emphasis.", "5.2",
                   "config-constant",
                   {edited(emptied, {true, kPlain}), edited(emptied, {true, version_2(kPlain)}),
                    edited(emptied, {true, with_pair(kPlain, 1)})});

  add_bad_metadata(add, "short-metadata-2", "Metadata lacks the bit that ends its ceilings.", "5.1",
                   "complete-metadata", {one_bit_short()});
}

void add_page_faults(const AddVector& add) {
  constexpr int kNextKey = 6, kPackets = kNextKey + kRecoveryPackets + 1;
  Draft draft = busy_draft(with_pair(low_delay_config(2, 5), 1), kPackets, 60, {kNextKey});
  draft.head.gain_q8_db = -12 * 256;
  Pages pages = draft.pages();
  pages.erase(pages.begin() + kHeaderPages + kDamaged);
  add({.name = "lost-signatures",
       .purpose = "A page is missing, and the packets after it build on signatures that it had.",
       .sections = {"7.1", "7.2"},
       .rules = {"loss-timing", "unusable-metadata", "recovery"},
       .breaks = {"ogg-opus"},
       .windows = {last_frames(kDamaged, 480), last_frames(kPackets, 960)}},
      concatenate(pages));

  pages = Draft(kConfig, 3, usual_block).pages();
  pages.pop_back();
  add({.name = "truncated-pair",
       .purpose = "A link with a lag has no last page, so it has no end to drain to.",
       .sections = {"2.3", "7.1"},
       .rules = {"truncation", "draining"},
       .breaks = {"ogg-opus"}},
      concatenate(pages));
}

void add_refusals(const AddVector& add) {
  const auto add_refused = [&](const char* name, const char* purpose, const char* section,
                               const char* broken, const Draft& draft) {
    add({.name = name,
         .purpose = purpose,
         .sections = {section},
         .rules = {"refusal"},
         .breaks = {broken},
         .refuse = true,
         .version = 2},
        draft.file());
  };
  add_refused("refuse-pair-slots", "Six slots for four harmonics, with a stereo pair.", "5.2",
              "config-range", {with_pair(low_delay_config(1, 6)), 2, steady({})});
  Draft discrete(kConfig, 2, steady({}));
  discrete.head.family = 255;
  discrete.head.mapping = {0, 1, 2};
  add_refused("refuse-pair-mapping", "The OpusHead names all channels, and not just the pair.",
              "2.2", "head-mapping", discrete);
}

}  // namespace

void add_invalid_vectors_2(const AddVector& add) {
  add_pair_faults(add);
  add_element_faults(add);
  add_page_faults(add);
  add_refusals(add);
}

}  // namespace bearing::conformance
