// The packets of version 3: the mix, the padding, and streams that are left out (spec 3.3, 6.2).
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr StreamConfig kConfig = version_3(low_delay_config(1, 2));

// Small enough to be taken apart by hand, as format-spec/example-3.md does.
Buffer worked_example() {
  Draft draft(kConfig, 2, by_band([](int packet, int band) {
                if (band != 3) return BandParameters{};
                return packet == 0 ? band_of({{0}, {3}}) : band_of({{0}});
              }));
  draft.code_mix({.bitrate = 12'000});
  draft.packets[1].header = {true, version_3(low_delay_config(1, 1), 1)};
  draft.packets[1].streams.pop_back();
  draft.write_metadata();
  draft.paging = Paging::file;
  return draft.file();
}

Buffer any_mix() {
  using Mode = OpusSetup::Mode;
  Draft draft = busy_draft(version_3({SceneShape::full(1), Framing::standard(), 3}), 5, 80);
  draft.code_mix({.bitrate = 128'000});
  draft.code_mix({.mode = Mode::silk, .frame_samples = 1920, .bitrate = 16'000}, 1, 1);
  draft.code_mix({.mode = Mode::hybrid, .bitrate = 24'000}, 2, 2);
  draft.code_mix({.frame_samples = 120, .bitrate = 64'000}, 2, 3);
  draft.code_mix({.frame_samples = 480, .cbr = true}, 1, 4);
  return fitted_file(draft);
}

Buffer mix_gap() {
  Draft draft = busy_draft(kConfig, 3, 81, {1, 2});
  const Buffer silence = draft.packets[1].mix;
  draft.code_mix();
  draft.packets[1].mix = silence;
  return fitted_file(draft);
}

Buffer framings() {
  Draft draft = busy_draft(version_3(low_delay_config(1, 4)), 2, 82);
  draft.code_stream(0, {.bitrate = 128'000});
  draft.code_stream(1, {.frame_samples = 480, .cbr = true});
  draft.code_stream(2, {.frame_samples = 480});
  draft.code_stream(3, {.frame_samples = 120, .bitrate = 96'000});
  return fitted_file(draft);
}

Buffer extensions() {
  constexpr std::uint8_t kX = 0xF4;
  Draft draft = busy_draft(kConfig, 5, 83);
  draft.code_mix({.frame_samples = 240});
  const auto rebuild = [&](int index, const Buffer& before, const Buffer& slots) {
    DraftPacket& packet = draft.packets[index];
    packet.set_padding(concatenate({before, with_length(packet.metadata), slots}));
  };
  const auto inner = [&](int index) { return draft.packets[index].inner_packets(); };

  // Other extensions and a repeat come first, and the metadata's length takes two bytes.
  draft.packets[0].metadata.resize(std::max<std::size_t>(draft.packets[0].metadata.size(), 255));
  rebuild(0, {0x07, kX, 0x05, kX, kX, kX, 0x01, 0x41, 2, 0xF5, 0}, concatenate({{kX}, inner(0)}));

  // The inner packets have a length, and what follows looks like more of them.
  rebuild(1, {}, concatenate({with_length(inner(1)), {kX}, inner(0)}));
  rebuild(2, {0x02}, concatenate({with_length(inner(2)), {0x41, 200, 0xAA}}));

  // An inner packet has padding of its own: one frame in code 3, and what looks like metadata.
  const Buffer plain = inner(3);
  const auto end = plain.begin() + 2 + plain[1];
  rebuild(3, {},
          concatenate(
              {{kX, 0xFB, 0x41, 3}, {plain.begin() + 1, end}, {kX, 0xC2, 3}, {end, plain.end()}}));
  return fitted_file(draft);
}

// Stream 0 is the head-locked pair. Every band uses all three slots, so each fade is heard.
Draft thinned_draft(Framing framing, const std::vector<int>& counts) {
  Draft draft(version_3({{1, 1, true}, framing, 3}), static_cast<int>(counts.size()),
              steady({{0}, {1}, {3}}));
  for (int index = 0, before = counts[0]; index < std::ssize(counts); ++index) {
    for (; before < counts[index]; ++before) draft.code_stream(before, {}, index);
    before = counts[index];
    draft.packets[index].streams.resize(before);
  }
  return draft;
}

// Slot 2 is never coded before packet 1. In packet 2 slot 1 is idle, so in packet 3 it has no fade.
Buffer left_out() {
  Draft draft = thinned_draft(Framing::low_delay(), {3, 4, 3, 0, 0, 4});
  Buffer& idle = draft.packets[2].streams[2];
  idle = {idle[0]};
  return fitted_file(draft);
}

// The recipe of pair-head-locked, but for the version.
Buffer repacked() {
  const StreamConfig config = with_pair({{1, 1, true}, Framing::standard(), 4, 0, 1});
  return fitted_file(busy_draft(version_3(config), 2, 35));
}

// The harmonics pass as they are, so that it does not show how the added packet is filled.
Buffer repacked_draining() {
  Draft draft(version_3(with_pair(low_delay_config(1, 3))), 2,
              by_band([](int, int) { return pair_band(2, {{3}}); }));
  draft.end_trim = 50;
  return draft.file();
}

Buffer large_packet() {
  Draft draft = busy_draft(kConfig, 8, 84);
  draft.packets[1].min_bytes = 5761;
  return fitted_file(draft);
}

Buffer all_versions() {
  Draft mixed = busy_draft(kConfig, 2, 85);
  mixed.code_mix();
  return concatenate({fitted_file(mixed), plain_draft(2, 86).file(),
                      fitted_file(busy_draft(with_pair(low_delay_config(1, 3)), 2, 87)),
                      fitted_file(busy_draft(version_3(with_pair(kConfig)), 2, 88))});
}

}  // namespace

void add_container_vectors_3(const AddVector& add) {
  add({.name = "example-3",
       .purpose = "The worked example of version 3.",
       .sections = {"2.2", "3.3", "6.2", "6.15"},
       .rules = {"decoding", "config-change", "left-out"}},
      worked_example());
  add({.name = "no-mix",
       .purpose =
           "Third order with every element of version 2, in outer packets with empty frames.",
       .sections = {"2.2", "3.3"},
       .rules = {"decoding", "exact-parsing"}},
      fitted_file(busy_draft(version_3({SceneShape::full(3), {}, 5, 2, 1}), 2, 79)));
  add({.name = "any-mix",
       .purpose = "A mix in each Opus mode, stereo and mono, and in 1 to 16 frames.",
       .sections = {"3.1", "3.3"},
       .rules = {"any-framing"},
       .windows = {{0, 480}, {1920, 480}, {3840, 480}, {5760, 480}, {7680, 480}}},
      any_mix());
  add({.name = "mix-gap",
       .purpose = "One packet lacks the mix that the others have.",
       .sections = {"3.1", "3.3"},
       .rules = {"decoding"},
       .stages = kNoTransport},
      mix_gap());
  add({.name = "inner-framings",
       .purpose = "Inner packets in each framing code, and with a size of two bytes.",
       .sections = {"3.1", "3.3"},
       .rules = {"any-framing"}},
      framings());
  add({.name = "extensions-3",
       .purpose = "Extensions before and after the two, both flags, and an inner packet's padding.",
       .sections = {"3.2", "3.3"},
       .rules = {"other-extensions", "any-framing", "trailing-bits"},
       .windows = {{0, 240}, {960, 240}, {1920, 240}, {2880, 240}, {3840, 240}}},
      extensions());
  add({.name = "left-out",
       .purpose = "Streams that are left out at the start, after sound and after an idle packet.",
       .sections = {"3.3", "6.2"},
       .rules = {"left-out", "idle-stream"}},
      left_out());
  add({.name = "left-out-standard",
       .purpose = "With the standard hop, mono streams and a coupled one fade out and come back.",
       .sections = {"3.3", "6.2"},
       .rules = {"left-out"},
       .windows = {{1200, 480}, {3120, 960}}},
      fitted_file(thinned_draft(Framing::standard(), {4, 0, 4})));
  add({.name = "repacked",
       .purpose = "The vector pair-head-locked as version 3: the outer packet is the stereo pair.",
       .sections = {"2.2", "3.3"},
       .rules = {"decoding", "trimming"}},
      repacked());
  add({.name = "repacked-draining",
       .purpose = "A stereo pair keeps its lag in version 3, so the link has to be drained.",
       .sections = {"2.2", "2.3", "3.3"},
       .rules = {"draining", "trimming"}},
      repacked_draining());
  add({.name = "large-packet",
       .purpose = "A packet of 5761 bytes, which is one too many for the link's rate, but valid.",
       .sections = {"3.3"},
       .rules = {"any-framing"},
       .stages = kNoTransport,
       .windows = {packet_window(1)}},
      large_packet());
  add({.name = "all-versions",
       .purpose =
           "A chain of version 3 with a mix, version 1, and stereo pairs of versions 2 and 3.",
       .sections = {"2.1", "2.2", "6.1"},
       .rules = {"chaining"},
       .stages = kNoTransport,
       .windows = {{960, 480}, {2160, 480}, {3360, 480}}},
      all_versions());
}

}  // namespace bearing::conformance
