// Valid metadata (spec 4 and 5), much of it in forms that our encoder does not write.
#include "codec/format/grid.h"
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr int kEveryCodePackets = 40;

Buffer every_code() {
  constexpr StreamConfig kConfig = low_delay_config(2, 4);
  Draft draft(kConfig, kEveryCodePackets, random_walk(kConfig, 5));
  draft.make_key({8, 9, 17, 30});
  return draft.file();
}

// Each band visits three rings, so that all are heard.
Buffer every_ring() {
  const auto script = by_band([](int packet, int band) {
    const int ring = (kBands * packet + band) % kGridRings;
    return band_of({{beam_towards(100 + 67.0f * ring, 5.0f * ring - 90), 3}});
  });
  return Draft(low_delay_config(3, 1), 4, script).file();
}

// Steps on to, around and off the poles, and across azimuth 0.
Buffer polar_steps() {
  Draft draft(low_delay_config(1, 1), 5, by_band([](int, int band) {
                const std::array starts = {kFirstDirection, kBeamCount - 1, beam_towards(-5, 0),
                                           beam_towards(-30, 80), beam_towards(-45, -85)};
                return band_of({{starts[band % starts.size()], 3}});
              }));
  BlockParameters block = draft.packets[0].parameters;
  int symbol = 0;
  for (DraftPacket& packet : std::span(draft.packets).subspan(1)) {
    Fields fields;
    fields.header({});
    for (BandParameters& band : block.bands) {
      std::optional<int> beam;
      while (!beam) {
        symbol = (symbol + 7) % symbol_count(Code::step);
        beam = step_beam(band[0].beam, {symbol / 5 - kMaxStep, symbol % 5 - kMaxStep});
      }
      band[0].beam = *beam;
      fields.code(Code::band_mode, 2).code(Code::slot_mode, 2).code(Code::step, symbol);
      fields.code(Code::directness_3, 3).code(Code::ambience, 0);
    }
    packet.metadata = fields.bytes();
  }
  return draft.file();
}

Buffer long_winded() {
  Draft draft(low_delay_config(3, 2), 3, steady({{coarse_beam(50), 3}}, 6));
  Fields fields;
  fields.header({});
  // A copy of the band below band 0, which is empty.
  fields.code(Code::band_mode, 1);
  // A recount to the same count, and a copy of a slot that the band below lacks.
  fields.code(Code::band_mode, 3).u(5, 1).code(Code::slot_mode, 1).code(Code::ambience, 15);
  // A recount to nothing.
  fields.code(Code::band_mode, 3).u(5, 0);
  // An edit that changes nothing, once by keeping the slot and once by naming it as a fine point.
  fields.code(Code::band_mode, 2).code(Code::slot_mode, 0).code(Code::ambience, 0);
  fields.code(Code::band_mode, 2).code(Code::slot_mode, 5);
  fields.u(11, coarse_beam(50) - kFirstDirection).code(Code::directness_3, 3);
  fields.code(Code::ambience, 0);
  // The first and the last of the coarse points, the fine points and the harmonics.
  for (const auto& [mode, bits, last] :
       {std::array{4, 7, kCoarsePoints - 1}, {5, 11, kGridPoints - 1}, {6, 6, 15}}) {
    fields.code(Code::band_mode, 3).u(5, 2).code(Code::slot_mode, mode).u(bits, 0);
    if (mode != 6) fields.code(Code::directness_3, 1);
    fields.code(Code::new_slot_mode, mode).u(bits, last);
    if (mode != 6) fields.code(Code::directness_0, 2);
    fields.code(Code::ambience, 4);
  }
  draft.packets[1].metadata = fields.keep_bands(kBands - 8).bytes();

  // Keeping a band that is empty, and editing one.
  Fields next;
  next.header({}).code(Code::band_mode, 0).keep_bands(1).code(Code::band_mode, 2);
  draft.packets[2].metadata = next.keep_bands(kBands - 3).bytes();
  return draft.file();
}

void add_record(Fields& fields, int type, const Buffer& payload) {
  fields.u(1, 1).u(8, type).u(8, static_cast<int>(payload.size()));
  for (const int byte : payload) fields.u(8, byte);
}

// Every band has slots, so Fields::keep_bands() can follow any packet.
Draft steady_draft(int packets) {
  return {low_delay_config(1, 2), packets, steady({{beam_towards(-70, 10), 2}, {0}}, 10)};
}

Buffer unknown_records() {
  Draft draft = steady_draft(3);
  Fields fields;
  fields.u(1, 0);
  add_record(fields, 0, {});
  add_record(fields, 2, {0xFF, 0x00, 0xC2});
  add_record(fields, 1, {9});  // not the last packet, so it does not count
  add_record(fields, 255, Buffer(255, 0xA5));
  draft.packets[1].metadata = fields.u(1, 0).keep_bands(kBands).bytes();
  return draft.file();
}

Buffer length_correction() {
  Draft draft = steady_draft(3);
  draft.head.input_rate = 192'000;
  draft.end_trim = 333;
  draft.packets[0].header.length_correction = 100;
  draft.write_metadata();
  Fields fields;
  fields.u(1, 0);
  add_record(fields, 1, {1});
  add_record(fields, 1, {0xFE, 0x55, 0x55});
  add_record(fields, 1, {});
  draft.packets[2].metadata = fields.u(1, 0).keep_bands(kBands).bytes();
  return draft.file();
}

Buffer trailing_bits() {
  Draft draft = plain_draft(3, 6);
  for (DraftPacket& packet : draft.packets) packet.metadata.insert(packet.metadata.end(), 9, 0xFF);
  return draft.file();
}

}  // namespace

void add_syntax_vectors(const AddVector& add) {
  add({.name = "every-code",
       .purpose = "Random parameters that use every Huffman code that a valid stream can.",
       .sections = {"4", "5", "6"},
       .rules = {"exact-parsing", "decoding"},
       .windows = {{6720, 2880}, last_frames(kEveryCodePackets, 960)}},
      every_code());
  add({.name = "every-ring",
       .purpose = "A source on each ring of the grid.",
       .sections = {"4.1"},
       .rules = {"decoding"}},
      every_ring());
  add({.name = "polar-steps",
       .purpose = "Steps at the poles and across azimuth 0, where point numbers wrap.",
       .sections = {"4.3"},
       .rules = {"exact-parsing"},
       .windows = {last_frames(5, 1920)}},
      polar_steps());
  add({.name = "long-winded",
       .purpose =
           "Values in modes that are not the shortest, and beams at the ends of their range.",
       .sections = {"4.2", "5.4", "5.5"},
       .rules = {"exact-parsing"}},
      long_winded());
  add({.name = "unknown-records",
       .purpose = "Records of unknown types, from empty to the longest.",
       .sections = {"5.3", "9.2"},
       .rules = {"unknown-records"}},
      unknown_records());
  add({.name = "length-correction",
       .purpose = "An input at 192 kHz, whose length is corrected by the last of several records.",
       .sections = {"2.2", "5.3"},
       .rules = {"unknown-records", "exact-parsing"},
       .stages = {Stage::metadata}},
      length_correction());
  add({.name = "trailing-bits",
       .purpose = "Bytes after the last band.",
       .sections = {"5.1", "9.2"},
       .rules = {"trailing-bits"}},
      trailing_bits());
}

}  // namespace bearing::conformance
