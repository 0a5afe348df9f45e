// Streams that break a requirement: some are played around, and some are refused.
#include "codec/format/grid.h"
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

// The damage is to packet 2, and packet 5 is the next key packet.
constexpr int kDamaged = 2, kNextKey = 5;
constexpr int kPackets = kNextKey + kRecoveryPackets + 1;
constexpr Window kBeforeDamage = last_frames(kDamaged, 480);

Draft draft_to_damage() {
  Draft draft = plain_draft(kPackets, 20);
  draft.make_key({kNextKey});
  return draft;
}

// Each replaces the metadata of a packet between two key packets. In those, band 0 has the north
// pole and a harmonic.
Draft draft_with_metadata(const std::vector<Buffer>& replacements, int& packets) {
  const auto count = static_cast<int>(replacements.size());
  packets = kDamaged + 2 * count + kRecoveryPackets;
  const StreamConfig config = {{2, 1, false}, Framing::low_delay(), 2};
  Draft draft(config, packets, by_band([](int packet, int band) {
                const int beam = band == 0 ? kBeamCount - 1 : beam_towards(9.0f * packet, 10);
                return band_of({{beam, 3}, {0}}, 9);
              }));
  for (int i = 0; i < count; ++i) draft.make_key({kDamaged + 2 * i + 1});
  for (int i = 0; i < count; ++i) draft.packets[kDamaged + 2 * i].metadata = replacements[i];
  return draft;
}

Fields edit_band_0() { return Fields().header({}).code(Code::band_mode, 2); }

// Enough bits for whatever a decoder that misses the fault would go on to read.
Buffer completed(const Fields& fields) { return concatenate({fields.bytes(), Buffer(64, 0)}); }

void add_played(const AddVector& add, const char* name, const char* purpose, const char* section,
                const char* broken, const Buffer& stream, int packets = kPackets) {
  const bool lost = std::string_view(broken) == "ogg-opus";
  add({.name = name,
       .purpose = purpose,
       .sections = {section, lost ? "7.1" : "7.2"},
       .rules = {lost ? "loss-timing" : "unusable-metadata", "recovery"},
       .breaks = {broken},
       .windows = {kBeforeDamage, last_frames(packets, 960)}},
      stream);
}

void add_bad_metadata(const AddVector& add, const char* name, const char* purpose,
                      const char* section, const char* broken,
                      const std::vector<Buffer>& replacements) {
  int packets = 0;
  const Draft draft = draft_with_metadata(replacements, packets);
  add_played(add, name, purpose, section, broken, draft.file(), packets);
}

void add_page_faults(const AddVector& add) {
  Pages pages = draft_to_damage().pages();
  pages[kHeaderPages + kDamaged].back() ^= 1;
  pages.erase(pages.begin() + kHeaderPages + kDamaged + 1);
  add_played(add, "lost-pages", "One page has a wrong checksum, and the next is missing.", "2.1",
             "ogg-opus", concatenate(pages));

  Draft trimmed = plain_draft(5, 21);
  trimmed.end_trim = 900;
  pages = trimmed.pages();
  pages.erase(pages.end() - 2);
  add({.name = "lost-before-end",
       .purpose = "The page before the last is missing, and the end trim is most of a packet.",
       .sections = {"7.1"},
       .rules = {"loss-timing"},
       .breaks = {"ogg-opus"},
       .windows = {last_frames(3, 960)}},
      concatenate(pages));

  Buffer cut = plain_draft(4, 22).file();
  cut.resize(cut.size() - 30);
  add({.name = "truncated",
       .purpose = "The file ends within its last page.",
       .sections = {"7.1"},
       .rules = {"truncation"},
       .breaks = {"ogg-opus"}},
      cut);

  const Draft exact = plain_draft(4, 23);
  const std::array errors = {0, 24, -24, 0};
  pages.clear();
  OggWriter writer(exact.head, {}, Paging::live,
                   [&pages](Bytes page) { pages.emplace_back(page.begin(), page.end()); });
  for (int i = 0; i < 4; ++i) {
    writer.write(exact.packets[i].joined(), (i + 1) * exact.config.framing.block() + errors[i],
                 i == 0, i == 3);
  }
  add({.name = "rounded-granules",
       .purpose = "Granule positions are off by half a millisecond, which is no loss.",
       .sections = {"2.3", "7.1"},
       .rules = {"loss-timing"},
       .breaks = {"granule"}},
      concatenate(pages));
}

void add_packet_faults(const AddVector& add) {
  Draft draft = draft_to_damage();
  draft.packets[kDamaged].bytes = draft.packets[kDamaged].joined();
  draft.packets[kDamaged].bytes.resize(20);
  draft.packets[kDamaged + 1].bytes = {0xFB, 0x00};
  add_played(add, "bad-framing", "One packet is cut short, and the next has no frames.", "3.1",
             "packet-framing", draft.file());

  draft = draft_to_damage();
  draft.packets[kDamaged].streams[1][0] = 30 << 3;
  add_played(add, "bad-duration", "One Opus stream of a packet lasts half a block.", "3.1",
             "packet-duration", draft.file());

  add({.name = "rare-keys",
       .purpose = "More than a second passes without a key packet, which does not stop a decoder.",
       .sections = {"5.6"},
       .rules = {"decoding"},
       .breaks = {"key-interval"},
       .windows = {last_frames(52, 960)}},
      Draft(low_delay_config(1, 1), 52, steady({{beam_towards(150, -20), 2}}, 7)).file());
}

void add_metadata_faults(const AddVector& add) {
  add_bad_metadata(add, "empty-metadata", "The metadata of a packet has no bytes.", "3.2",
                   "has-metadata", {{}});
  add_bad_metadata(add, "bad-signature", "A packet has the extension of some other format.", "5.1",
                   "signature", {completed(Fields().u(8, 0xC3).u(8, 1))});
  add_bad_metadata(add, "short-metadata", "Metadata ends in a band, a record and a configuration.",
                   "5.1", "complete-metadata",
                   {Fields().header({}).keep_bands(5).bytes(),
                    completed(Fields().u(1, 0).u(1, 1).u(8, 2).u(8, 200)),
                    {0xC2, 0x01, 0x45}});
  add_bad_metadata(add, "changed-config", "A key packet has another taper than its link.", "5.2",
                   "config-constant",
                   {completed(Fields().header(
                       {.key = true, .config = {{2, 1, false}, Framing::low_delay(), 2, 1}}))});
  const auto recount = [](int count) {
    return Fields().header({}).code(Code::band_mode, 3).u(5, count);
  };
  add_bad_metadata(add, "bad-slot-count", "Bands have 3 and 31 slots, in a link of two.", "5.4",
                   "slot-count", {completed(recount(3)), completed(recount(31))});
  add_bad_metadata(
      add, "bad-beams",
      "Points past both grids, absent harmonics, and steps past a pole and from a harmonic.", "5.5",
      "beam-range",
      {completed(edit_band_0().code(Code::slot_mode, 4).u(7, kCoarsePoints)),
       completed(edit_band_0().code(Code::slot_mode, 5).u(11, kGridPoints)),
       completed(edit_band_0().code(Code::slot_mode, 6).u(6, 5)),
       completed(edit_band_0().code(Code::slot_mode, 6).u(6, 63)),
       completed(edit_band_0().code(Code::slot_mode, 2).code(Code::step, 17)),
       completed(edit_band_0().code(Code::slot_mode, 0).code(Code::slot_mode, 2)),
       completed(Fields()
                     .header({.key = true, .config = {{2, 1, false}, Framing::low_delay(), 2}})
                     .code(Code::key_band_mode, 3)
                     .u(5, 1)
                     .code(Code::new_slot_mode, 2))});
}

void add_refused(const AddVector& add, const char* name, const char* purpose, const char* section,
                 const char* broken, const Buffer& stream) {
  add({.name = name,
       .purpose = purpose,
       .sections = {section},
       .rules = {std::string_view(broken) == "version" ? "unknown-version" : "refusal"},
       .breaks = {broken},
       .refuse = true},
      stream);
}

void add_refusals(const AddVector& add) {
  const auto claiming = [](const PacketHeader& header, int slots) {
    Draft draft(low_delay_config(1, slots), 2, steady({{0}}));
    draft.packets[0].header = header;
    draft.write_metadata();
    return draft.file();
  };
  add_refused(add, "refuse-version", "A stream of version 255.", "9.1", "version",
              claiming({true, {{}, Framing::low_delay(), 1, 0, 0, 255}}, 1));
  add_refused(add, "refuse-order", "The order is 0.", "5.2", "config-range",
              claiming({.key = true, .config = low_delay_config(0, 1)}, 1));
  add_refused(add, "refuse-full-order", "The full order is above the order.", "5.2", "config-range",
              claiming({.key = true, .config = {{1, 2, false}, Framing::low_delay()}}, 1));
  add_refused(add, "refuse-slots", "Four slots for three harmonics.", "5.2", "config-range",
              claiming({.key = true, .config = {{1, 0, false}, Framing::low_delay(), 4}}, 4));
  add_refused(add, "refuse-no-key", "A link with only predicted packets.", "2.1", "key-interval",
              claiming({}, 1));

  Draft swapped = plain_draft(2, 24);
  swapped.head.mapping = {1, 0};
  add_refused(add, "refuse-mapping", "The OpusHead swaps the two channels.", "2.2", "head-mapping",
              swapped.file());

  Draft plain(low_delay_config(1, 1), 2, steady({}));
  for (DraftPacket& packet : plain.packets) packet.bytes = packet.streams[0];
  add_refused(add, "refuse-plain-opus", "Ogg Opus without metadata.", "2.1", "has-metadata",
              plain.file());
}

}  // namespace

void add_invalid_vectors(const AddVector& add) {
  add_page_faults(add);
  add_packet_faults(add);
  add_metadata_faults(add);
  add_refusals(add);
}

}  // namespace bearing::conformance
