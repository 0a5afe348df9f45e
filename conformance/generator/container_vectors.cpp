// Valid Ogg and Opus framing (spec 2 and 3), much of it in forms that our encoder does not write.
#include <opus_multistream.h>

#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

Buffer opus_frame_sizes() {
  constexpr StreamConfig kConfig = {SceneShape::full(2), Framing::standard(), 6};
  Draft draft(kConfig, 2, random_walk(kConfig, 10));
  draft.code_stream(0, {.frame_samples = 120, .bitrate = 96'000});
  draft.code_stream(1, {.frame_samples = 240, .bitrate = 64'000, .cbr = true});
  draft.code_stream(2, {.cbr = true});
  draft.code_stream(3, {.bitrate = 200'000});
  draft.code_stream(4, {.bitrate = 510'000, .cbr = true});
  draft.code_stream(5, {.frame_samples = 480});

  // Padding in the last stream too.
  Buffer& packet = draft.packets[1].bytes = draft.packets[1].joined();
  const auto size = static_cast<int>(packet.size());
  packet.resize(size + 300);
  if (opus_multistream_packet_pad(packet.data(), size, size + 300, kConfig.streams()) != OPUS_OK) {
    throw Error("libopus cannot pad a packet");
  }
  return draft.file();
}

Buffer opus_modes() {
  Draft draft = plain_draft(4, 11);
  draft.code_stream(0, {.mode = OpusSetup::Mode::silk, .bitrate = 24'000});
  draft.code_stream(1, {.mode = OpusSetup::Mode::hybrid, .bitrate = 32'000});
  return draft.file();
}

Buffer idle_streams() {
  Draft draft(low_delay_config(1, 2), 5, steady({{beam_towards(120, 0), 3}, {0}}, 12));
  const std::uint8_t one_frame = draft.packets[0].streams[0][0];
  const std::uint8_t two_frames = 30 << 3 | 1;  // of 10 ms
  draft.packets[1].streams[1] = {one_frame};
  draft.packets[2].streams[1] = {two_frames};
  draft.packets[2].streams[0] = {one_frame};
  draft.code_stream(1, {}, 3);  // while stream 0 goes on as if it had not been reset
  return draft.file();
}

// A packet of one stream with one frame.
Buffer with_padding(const Buffer& plain, const Buffer& padding) {
  Buffer packet = {static_cast<std::uint8_t>(plain[0] | 3), 0x41};
  packet.insert(packet.end(), padding.size() / 254, 255);
  packet.push_back(padding.size() % 254);
  return concatenate({packet, {plain.begin() + 1, plain.end()}, padding});
}

Buffer other_extensions() {
  constexpr StreamConfig kConfig = low_delay_config(1, 1);
  Draft draft(kConfig, 4, random_walk(kConfig, 12));
  const std::array<std::pair<Buffer, Buffer>, 4> around = {{
      {{0x01, 0x06, 0x07, 0xF4, 0x3E, 0x3F, 0x00}, {}},
      {concatenate({{0x41, 255, 45}, Buffer(300, 0xF4)}), {0xF0, 0xAB, 0xCD}},
      {{0x04, 0x05, 0x03, 0x00, 0x02}, {0xF4, 0xFF, 0xFF}},
      {{0xF3, 0x00}, {0x00, 0xF4, 0xFF}},
  }};
  for (std::size_t i = 0; i < around.size(); ++i) {
    DraftPacket& packet = draft.packets[i];
    const Buffer opening = {0xF5, static_cast<std::uint8_t>(packet.metadata.size())};
    packet.bytes =
        with_padding(packet.streams[0],
                     concatenate({around[i].first, opening, packet.metadata, around[i].second}));
  }
  return draft.file();
}

Buffer spanning_pages() {
  Draft draft = plain_draft(3, 13);
  draft.paging = Paging::file;
  draft.packets[0].min_bytes = 2 * 255;
  draft.packets[1].min_bytes = 2 * 61440;
  return draft.file();
}

Buffer shifted(int pre_skip, std::int64_t origin, int end_trim, Paging paging = Paging::live) {
  Draft draft = plain_draft(4, 14);
  draft.head.pre_skip = pre_skip;
  draft.origin = origin;
  draft.end_trim = end_trim;
  draft.paging = paging;
  return draft.file();
}

Buffer output_gain() {
  Draft draft = plain_draft(3, 15);
  draft.head.gain_q8_db = -1200;
  return draft.file();
}

Buffer chain() {
  Draft first = plain_draft(2, 16);
  first.end_trim = 500;
  constexpr StreamConfig kConfig = {SceneShape::full(3), Framing::standard(), 2, 2, 1};
  Draft other(kConfig, 2, random_walk(kConfig, 17));
  other.head.gain_q8_db = 512;
  other.end_trim = 1001;
  return concatenate({first.file(), first.file(), other.file()});
}

Buffer multiplexed() {
  Pages pages = plain_draft(3, 18).pages();
  ogg_stream_state other;
  ogg_stream_init(&other, 7);
  Buffer text = {'n', 'o', 't', 'e', 's'};
  for (const int place : {1, 4, 6}) {
    ogg_packet packet{};
    packet.packet = text.data();
    packet.bytes = std::ssize(text);
    packet.e_o_s = place == 6 ? 1 : 0;
    packet.granulepos = 100'000 * (place - 1);
    ogg_stream_packetin(&other, &packet);
    ogg_page page;
    ogg_stream_flush(&other, &page);
    pages.insert(pages.begin() + place, concatenate({{page.header, page.header + page.header_len},
                                                     {page.body, page.body + page.body_len}}));
  }
  ogg_stream_clear(&other);
  return concatenate(pages);
}

Buffer predicted_start() {
  Draft draft = plain_draft(22, 19);
  draft.make_key({3});
  draft.packets.erase(draft.packets.begin());
  return draft.file();
}

void add_packet_vectors(const AddVector& add) {
  add({.name = "opus-frame-sizes",
       .purpose =
           "Opus frames of 2.5 to 20 ms and up to 1275 bytes, equal and unequal, and padded.",
       .sections = {"3.1"},
       .rules = {"any-framing"}},
      opus_frame_sizes());
  add({.name = "opus-modes",
       .purpose = "One SILK stream and one hybrid stream.",
       .sections = {"3.1", "6.3"},
       .rules = {"any-framing"}},
      opus_modes());
  add({.name = "idle-streams",
       .purpose = "Streams with empty frames fall silent at once, and start afresh.",
       .sections = {"6.2", "6.6"},
       .rules = {"idle-stream"}},
      idle_streams());
  add({.name = "other-extensions",
       .purpose = "Opus extensions of every form around the metadata, and a second with its id.",
       .sections = {"3.2", "9.2"},
       .rules = {"other-extensions"}},
      other_extensions());
  add({.name = "spanning-pages",
       .purpose = "A packet of the largest size, which spans Ogg pages.",
       .sections = {"2.1", "3.1"},
       .rules = {"any-framing"}},
      spanning_pages());
}

void add_timing_vectors(const AddVector& add) {
  add({.name = "no-pre-skip",
       .purpose = "With a pre-skip of 0, the first frames are heard; the longest end trim.",
       .sections = {"2.3", "6.1", "6.3"},
       .rules = {"trimming"}},
      shifted(0, 0, 959));
  add({.name = "long-pre-skip",
       .purpose = "A pre-skip of more than a packet, on one page that is both first and last.",
       .sections = {"2.3"},
       .rules = {"trimming"}},
      shifted(1777, 0, 123, Paging::file));
  add({.name = "joined-late",
       .purpose = "Granule positions that start far above zero, beyond 32 bits.",
       .sections = {"2.3"},
       .rules = {"trimming"}},
      shifted(720, 5'000'000'123, 700));
  add({.name = "lead-in",
       .purpose = "Granule positions that start below zero, as after a cut.",
       .sections = {"2.3"},
       .rules = {"trimming"}},
      shifted(720, -600, 0));
  add({.name = "predicted-start",
       .purpose = "A link whose first key packet is its third.",
       .sections = {"5.6", "7.2"},
       .rules = {"recovery"},
       .windows = {last_frames(21, 960)}},
      predicted_start());
}

}  // namespace

void add_container_vectors(const AddVector& add) {
  add_packet_vectors(add);
  add_timing_vectors(add);
  add({.name = "output-gain",
       .purpose = "A negative output gain in the OpusHead.",
       .sections = {"2.2"},
       .rules = {"output-gain"}},
      output_gain());
  add({.name = "chain",
       .purpose = "A link, the same again with the same serial number, and one that differs.",
       .sections = {"2.1", "6.1"},
       .rules = {"chaining", "output-gain"}},
      chain());
  add({.name = "multiplexed",
       .purpose = "Pages of another logical stream lie among those of the link.",
       .sections = {"2.1", "9.2"},
       .rules = {"foreign-pages"}},
      multiplexed());
}

}  // namespace bearing::conformance
