// Streams of version 3 that break a requirement. But for its one fault each packet is whole, so a
// decoder that misses the fault takes it for usable.
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr StreamConfig slots_of(int slots, int emphasis = 0) {
  return version_3(low_delay_config(1, slots), emphasis);
}

constexpr StreamConfig kConfig = slots_of(2);
constexpr int kDamaged = 2;  // the first such packet
constexpr std::uint8_t kToEnd = 0xF4;

using Fault = std::function<void(DraftPacket&)>;

// Each fault is in a packet between two key packets.
void add_faults(const AddVector& add, const char* name, const char* purpose, const char* section,
                const std::vector<std::string>& broken, const std::vector<Fault>& faults) {
  const auto count = static_cast<int>(faults.size());
  const int packets = kDamaged + 2 * count + kRecoveryPackets;
  Draft draft(kConfig, packets, steady({{beam_towards(70, 10), 3}, {0}}, 9));
  for (int i = 0; i < count; ++i) draft.make_key({kDamaged + 2 * i + 1});
  for (int i = 0; i < count; ++i) faults[i](draft.packets[kDamaged + 2 * i]);
  add({.name = name,
       .purpose = purpose,
       .sections = {section, "7.2"},
       .rules = {"unusable-metadata", "recovery"},
       .breaks = broken,
       .stages = kNoTransport,
       .windows = {last_frames(kDamaged, 480), last_frames(packets, 480)}},
      fitted_file(draft));
}

// `rest` makes what follows the metadata from the inner packets.
Fault after_metadata(const std::function<Buffer(Buffer)>& rest) {
  return [=](DraftPacket& packet) {
    packet.set_padding(concatenate({with_length(packet.metadata), rest(packet.inner_packets())}));
  };
}

Fault inner_packets_after(const Buffer& opening) {
  return after_metadata([=](const Buffer& inner) { return concatenate({opening, inner}); });
}

Fault key_packet(const StreamConfig& config, const std::vector<Slot>& slots = {}) {
  return [=](DraftPacket& packet) {
    MetadataWriter writer;
    const Bytes bytes = writer.write({true, config}, steady(slots)(0));
    packet.metadata.assign(bytes.begin(), bytes.end());
  };
}

void add_packet_faults(const AddVector& add) {
  add_faults(add, "no-slots",
             "The second extension is absent, late, of another id or cut short; or has no room.",
             "3.3", {"has-slots"},
             {after_metadata([](const Buffer&) { return Buffer{}; }),
              inner_packets_after({0x01, kToEnd}), inner_packets_after({0x02, kToEnd}),
              inner_packets_after({kToEnd - 2}), after_metadata([](const Buffer& inner) {
                const Buffer whole = with_length(concatenate({inner, {0}}));
                return Buffer(whole.begin(), whole.end() - 1);
              }),
              [](DraftPacket& packet) {
                packet.set_padding(
                    concatenate({{kToEnd}, packet.metadata, {kToEnd}, packet.inner_packets()}));
              }});
  add_faults(add, "no-padding", "A packet has lost its padding, and another has only zeros there.",
             "3.3", {"has-metadata", "has-slots"},
             {[](DraftPacket& packet) { packet.bytes = packet.mix; },
              [](DraftPacket& packet) { packet.set_padding(Buffer(200, 0)); }});
  add_faults(add, "bad-inner-framing",
             "The last inner packet is a byte short, and a spare byte follows a whole one.", "3.1",
             {"packet-framing"},
             {after_metadata([](const Buffer& inner) {
                return concatenate({{kToEnd}, {inner.begin(), inner.end() - 1}});
              }),
              after_metadata([](const Buffer& inner) {
                return concatenate({{kToEnd}, inner, {31 << 3}});
              })});
  constexpr std::uint8_t kHalfBlock = 30 << 3;
  add_faults(add, "bad-duration-3", "An inner packet lasts half a block, and so does an outer one.",
             "3.1", {"packet-duration"},
             {[](DraftPacket& packet) { packet.streams[1][0] = kHalfBlock; },
              [](DraftPacket& packet) { packet.mix[0] = kHalfBlock; }});
  const auto streams = [](int count) {
    return [=](DraftPacket& packet) { packet.streams.resize(count, {31 << 3}); };
  };
  add_faults(add, "too-many-streams", "Packets with 5 and 300 Opus streams, for four harmonics.",
             "3.3", {"stream-count"}, {streams(5), streams(300)});
}

void add_key_faults(const AddVector& add) {
  const auto scene = [](SceneShape shape) { return version_3({shape, Framing::low_delay(), 2}); };
  add_faults(add, "changed-config-3", "Key packets change each of the fields that a link fixes.",
             "5.2", {"config-constant"},
             {key_packet(scene({2, 1})), key_packet(scene({1, 0})), key_packet(scene({1, 1, true})),
              key_packet(version_3({SceneShape::full(1), Framing::standard(), 2})),
              key_packet(version_3(with_pair(kConfig))), key_packet(version_2(kConfig))});
  add_faults(add, "bad-switch", "A change to five slots, and one to fewer than its bands have.",
             "5.2", {"config-range", "slot-count"},
             {key_packet(slots_of(5)), key_packet(slots_of(1), {{0}, {3}})});
}

// Faults after which the transport is still specified in full.
void add_transport_faults(const AddVector& add) {
  Draft surplus(slots_of(4), 4, steady({{0}, {3}}));
  surplus.packets[1].header.config = surplus.packets[2].header.config = kConfig;
  surplus.make_key({1, 3});
  surplus.code_stream(2, {}, 3);
  surplus.code_stream(3, {}, 3);
  add({.name = "surplus-streams",
       .purpose = "Packets keep four Opus streams while their configuration has two.",
       .sections = {"3.3", "6.2"},
       .rules = {"left-out"},
       .breaks = {"stream-count"}},
      fitted_file(surplus));

  Draft unusable(kConfig, 4, steady({{0}, {3}}));
  unusable.make_key({3});
  unusable.packets[1].metadata.clear();
  key_packet(slots_of(1), {{0}, {3}})(unusable.packets[2]);
  add({.name = "unusable-switch",
       .purpose = "Metadata of no bytes, then an invalid change to one slot. Both slots go on.",
       .sections = {"3.3", "6.15", "7.2"},
       .rules = {"unusable-metadata", "config-change"},
       .breaks = {"has-metadata", "slot-count"},
       .stages = {Stage::metadata, Stage::transport}},
      fitted_file(unusable));
}

// The changes are at packets 2 and 22, and each is said again three packets later.
void add_lost_switches(const AddVector& add) {
  constexpr int kUnknown = 3, kKnown = kRecoveryPackets + 1, kEach = kUnknown + kKnown;
  Draft draft = switching_draft({{kConfig, kDamaged},
                                 {slots_of(4, 1), kUnknown},
                                 {slots_of(4, 1), kKnown},
                                 {slots_of(1), kUnknown},
                                 {slots_of(1), kKnown}},
                                110);
  draft.head.gain_q8_db = -9 * 256;
  Pages pages = draft.pages();
  pages.erase(pages.begin() + kHeaderPages + kDamaged + kEach);
  pages.erase(pages.begin() + kHeaderPages + kDamaged);
  add({.name = "lost-switches",
       .purpose = "The key packet of a change to more slots is lost, and that of one to fewer.",
       .sections = {"6.15", "7.1", "7.2"},
       .rules = {"loss-timing", "recovery", "config-change"},
       .breaks = {"ogg-opus"},
       .windows = {last_frames(kDamaged, 480), last_frames(kDamaged + kEach, 480),
                   last_frames(kDamaged + 2 * kEach, 480)}},
      concatenate(pages));
}

void add_refusals(const AddVector& add) {
  const auto add_refused = [&](const char* name, const char* purpose, const StreamConfig& config,
                               const OpusHead& head) {
    Draft draft(config, 2, steady({}));
    draft.head = head;
    add({.name = name,
         .purpose = purpose,
         .sections = {"2.1", "2.2"},
         .rules = {"refusal"},
         .breaks = {"head-mapping"},
         .refuse = true,
         .version = 3},
        draft.file());
  };
  const OpusHead plain = OpusHead::for_stream(kConfig, kSampleRate);
  OpusHead table = plain, mono = plain;
  table.family = 1;
  mono.mapping = {0};
  add_refused("refuse-family", "Version 3 under a stereo OpusHead of family 1.", kConfig, table);
  add_refused("refuse-mono", "Version 3 under an OpusHead with one channel.", kConfig, mono);
  const StreamConfig pair = with_pair(kConfig);
  add_refused("refuse-plain-head", "Version 2 under the OpusHead of version 3.", pair,
              OpusHead::for_stream(version_3(pair), kSampleRate));
}

}  // namespace

void add_invalid_vectors_3(const AddVector& add) {
  add_packet_faults(add);
  add_key_faults(add);
  add_transport_faults(add);
  add_lost_switches(add);
  add_refusals(add);
}

}  // namespace bearing::conformance
