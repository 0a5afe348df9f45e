// The timing of a stereo pair, chains of both versions, and repeated extensions (spec 2 and 3).
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

// The harmonics pass as they are, so that it does not show how a decoder fills the packet that
// draining adds.
Draft transparent_draft(Framing framing, int packets, int end_trim) {
  Draft draft(with_pair({SceneShape::full(1), framing, 3}), packets,
              by_band([](int, int) { return pair_band(2, {{3}}); }));
  draft.end_trim = end_trim;
  return draft;
}

// The links end at 3140, 4341 and 5541.
Buffer draining() {
  constexpr int kLag = with_pair(low_delay_config(1, 2)).lag();
  return concatenate({transparent_draft(Framing::standard(), 2, 100).file(),
                      transparent_draft(Framing::low_delay(), 2, kLag - 1).file(),
                      transparent_draft(Framing::low_delay(), 2, kLag).file()});
}

Buffer pair_timing() {
  const auto link = [](int pre_skip, std::int64_t origin, int end_trim, Paging paging) {
    Draft draft = transparent_draft(Framing::low_delay(), 2, end_trim);
    draft.head.pre_skip = pre_skip;
    draft.origin = origin;
    draft.paging = paging;
    return draft.file();
  };
  return concatenate({link(0, 0, 959, Paging::live), link(1111, 0, 123, Paging::file),
                      link(360, 5'000'000'123, 700, Paging::live),
                      link(360, -600, 200, Paging::live)});
}

Buffer idle_pair() {
  Draft draft = busy_draft(with_pair(low_delay_config(1, 3)), 4, 50);
  Buffer& pair = draft.packets[1].streams[0];
  pair = {pair[0]};
  draft.code_stream(0, {}, 2);
  return fitted_file(draft);
}

Buffer both_versions() {
  return concatenate({fitted_file(busy_draft(with_pair(low_delay_config(1, 3), 2), 2, 51)),
                      plain_draft(2, 52).file(),
                      fitted_file(busy_draft(version_2(low_delay_config(1, 2)), 2, 53))});
}

// The bytes of padding before and after the metadata.
struct Around {
  Buffer before, after{};
};

// One stream of four frames. A decoder that misses a repeated payload takes it for the metadata.
Buffer with_extensions(const std::vector<Around>& paddings, bool all_key = false) {
  Draft draft(version_2(low_delay_config(1, 1)), static_cast<int>(paddings.size()),
              by_band([](int packet, int band) {
                return band_of({{beam_towards(25.0f * band - 40.0f * packet, 0), 3}});
              }));
  draft.code_stream(0, {.frame_samples = 240, .bitrate = 64'000});
  for (DraftPacket& packet : draft.packets) packet.header.key |= all_key;
  draft.write_metadata();
  for (std::size_t i = 0; i < paddings.size(); ++i) {
    DraftPacket& packet = draft.packets[i];
    const Buffer opening = {0xF5, static_cast<std::uint8_t>(packet.metadata.size())};
    const Buffer padding =
        concatenate({paddings[i].before, opening, packet.metadata, paddings[i].after});
    packet.metadata.resize(padding.size() - 1);  // to make room, at the packet's end
    packet.bytes = packet.joined();
    std::ranges::copy(padding, packet.bytes.end() - std::ssize(padding));
  }
  return draft.file();
}

Buffer repeats() {
  constexpr std::uint8_t kX = 0xF4;
  return with_extensions({
      {{0x07, 0xAA, 0x05, kX, kX, kX}},
      // A long extension, a short one without a payload, and a filler.
      {{0x41, 2, 0xAA, 0xBB, 0x06, 0x01, 0x05, 2, kX, kX, 0, 1, kX}},
      // A separator that moves is a mark, and one that does not is none.
      {{0x07, 0xAA, 0x02, 0x09, 0xBB, 0x05, kX, kX}},
      {{0x07, 0xAA, 0x03, 0, 0x09, 0xBB, 0x05, kX, kX, kX, kX, kX, kX}},
      // A repeat is a mark, and without its flag moves on by a frame.
      {{0x07, 0xAA, 0x04, kX, kX, kX, 0x07, 0xBB, 0x05, kX, kX, 0x05}},
      // In the last frame and after it there is nothing to repeat.
      {{0x03, 3, 0x07, 0xAA, 0x05, 0x03, 200, 0x41, 1, 0xBB, 0x04}},
      // The metadata itself is repeated, with other bytes.
      {{}, {0x05, 1, 0xFF, 1, 0xFF, 1, 0xFF}},
  });
}

}  // namespace

void add_container_vectors_2(const AddVector& add) {
  add({.name = "draining",
       .purpose =
           "Links whose last packet falls 740 samples, one sample and none short of the end.",
       .sections = {"2.2", "2.3", "8"},
       .rules = {"draining", "trimming", "chaining", "seeking"},
       .stages = {Stage::metadata, Stage::transport, Stage::ambix, Stage::seek},
       .windows = {{1920, 720}, {2640, 960}, {4080, 480}, {5301, 240}}},
      draining());
  add({.name = "pair-timing",
       .purpose = "A stereo pair with no pre-skip, a long one, joined late, and with a lead-in.",
       .sections = {"2.2", "2.3"},
       .rules = {"trimming", "draining"}},
      pair_timing());
  add({.name = "idle-pair",
       .purpose = "The stereo pair is idle for a packet, and starts afresh.",
       .sections = {"3.1", "6.2"},
       .rules = {"idle-stream"}},
      idle_pair());
  add({.name = "both-versions",
       .purpose = "A chain of version 2 with a stereo pair, version 1, and version 2 without.",
       .sections = {"2.1", "5.1", "6.1"},
       .rules = {"chaining"},
       .stages = kNoTransport},
      both_versions());
  add({.name = "repeats",
       .purpose = "Repeated Opus extensions of every form, whose payloads look like metadata.",
       .sections = {"3.2"},
       .rules = {"other-extensions"},
       .stages = kNoTransport,
       .windows = {{480, 480}, {1440, 480}, {2400, 480}, {3360, 480}, {4320, 480}, {5280, 720}}},
      repeats());
  add({.name = "repeat-to-end",
       .purpose = "A repeated payload takes the rest of the padding, the metadata included.",
       .sections = {"3.2", "7.2"},
       .rules = {"other-extensions", "unusable-metadata"},
       .breaks = {"has-metadata"},
       .stages = {Stage::metadata}},
      with_extensions({{}, {{0x41, 1, 0xAA, 0x04, 1, 0xBB, 1, 0xCC, 1, 0xDD}}, {}}, true));
}

}  // namespace bearing::conformance
