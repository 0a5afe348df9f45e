// What the project's own encoder writes.
#include "conformance/generator/recipes.h"
#include "encoder/encoder.h"
#include "encoder/input/array/input_models.h"
#include "tools/lab/simulate/scene.h"

namespace bearing::conformance {
namespace {

sim::Scene busy_scene(float duration_s) {
  return {.duration_s = duration_s,
          .sources = {{.sound = sim::Sound::bowed, .place = {60, 20}, .level_db = -26},
                      {.sound = sim::Sound::pink,
                       .place = {-100, -10},
                       .end = sim::Place{-40, 30},
                       .level_db = -28},
                      {.sound = sim::Sound::applause, .diffuse = true, .level_db = -32}}};
}

// Held tones in a room call for signatures and ceilings.
sim::Scene tones_in_a_room(float duration_s, float level_db) {
  return {.duration_s = duration_s,
          .sources = {{.sound = sim::Sound::organ, .place = {40, 10, 2}, .level_db = level_db},
                      {.sound = sim::Sound::bell, .place = {-120, 0, 2}, .level_db = level_db}},
          .room = sim::Room{}};
}

Buffer encode(const sim::Scene& scene, int order, const EncoderSettings& settings, Framing framing,
              int gain_db = 0) {
  const Audio input = sim::simulate(scene, sim::ambisonics(order));

  Pages pages;
  std::optional<OggWriter> writer;
  Encoder encoder(make_input_model(SceneShape::full(order), Analysis::greedy, framing), settings,
                  [&writer](const EncodedPacket& packet) {
                    writer->write(packet.bytes, packet.end_position, packet.key, packet.last);
                  });
  OpusHead head = OpusHead::for_stream(encoder.config(), kSampleRate);
  head.gain_q8_db = 256 * gain_db;
  writer.emplace(head, Tags{{"TITLE", "A vector"}}, Paging::file,
                 [&pages](Bytes page) { pages.emplace_back(page.begin(), page.end()); });
  encoder.write(input.samples);
  encoder.finish();
  return concatenate(pages);
}

Buffer encode(int order, float duration_s, EncoderSettings settings,
              Framing framing = Framing::standard()) {
  settings.version = 1;
  return encode(busy_scene(duration_s), order, settings, framing);
}

// What a player gets that moves on to the next of these encodings at each key packet.
Buffer spliced(const sim::Scene& scene, int order, const std::vector<int>& bitrates) {
  Draft draft(version_3({}), 0, {});
  for (int turn = 0; turn < std::ssize(bitrates); ++turn) {
    int keys = 0;
    Encoder encoder(
        make_input_model(SceneShape::full(order), Analysis::greedy, draft.config.framing),
        {.bitrate = bitrates[turn], .version = 3}, [&](const EncodedPacket& packet) {
          keys += packet.key ? 1 : 0;
          if (keys != turn + 1) return;
          draft.packets.push_back({.header = {.key = packet.key, .config = {}},
                                   .parameters = {},
                                   .bytes = {packet.bytes.begin(), packet.bytes.end()}});
        });
    encoder.write(sim::simulate(scene, sim::ambisonics(order)).samples);
    encoder.finish();
  }
  draft.paging = Paging::file;
  return draft.file();
}

}  // namespace

void add_encoder_vectors(const AddVector& add) {
  add({.name = "encoded-first-order",
       .purpose = "A first-order scene at 64 kb/s, whose sources come out at third order.",
       .sections = {"6"},
       .rules = {"decoding"}},
      encode(1, 0.1f, {.bitrate = 64'000, .sources = {}}));
  add({.name = "encoded-third-order",
       .purpose = "A third-order scene at 128 kb/s, with two key packets and two pages.",
       .sections = {"2.3", "6"},
       .rules = {"decoding", "trimming"},
       .windows = {{0, 1920}, {44'160, 1920}, {57'120, 480}}},
      encode(3, 1.2f, {.bitrate = 128'000, .sources = {}}));
  add({.name = "encoded-low-delay",
       .purpose = "A second-order scene with low delay, a constant rate and only key packets.",
       .sections = {"1.3", "3.2", "5.6", "6"},
       .rules = {"decoding", "other-extensions"}},
      encode(2, 0.06f, {.bitrate = 160'000, .sources = {}, .cbr = true, .all_key = true},
             Framing::low_delay()));
  add({.name = "encoded-one-slot",
       .purpose = "A third-order scene at 16 kb/s in one Opus stream, which is not self-delimited.",
       .sections = {"3.1", "6"},
       .rules = {"decoding"}},
      encode(3, 0.08f, {.bitrate = 16'000, .sources = 0}));
  add({.name = "encoded-seventh-order",
       .purpose = "A seventh-order scene at 512 kb/s, of which third order is put out.",
       .sections = {"6.8", "10"},
       .rules = {"decoding", "levels"},
       .windows = {{960, 2400}}},
      encode(7, 0.08f, {.bitrate = 512'000, .sources = {}}));
}

void add_encoder_vectors_2(const AddVector& add) {
  add({.name = "encoded-stereo",
       .purpose = "A first-order scene at 96 kb/s with a stereo pair.",
       .sections = {"2.2", "6"},
       .rules = {"decoding", "trimming"},
       .windows = {{0, 960}, {7680, 1920}}},
      encode(busy_scene(0.25f), 1, {.bitrate = 96'000, .version = 2, .stereo = true},
             Framing::standard()));
  add({.name = "encoded-tones",
       .purpose = "Held tones in a room, at third order and 192 kb/s with a stereo pair.",
       .sections = {"6.12", "6.13", "6.14"},
       .rules = {"decoding"},
       .windows = {{9600, 960}, {24'000, 1920}}},
      encode(tones_in_a_room(0.6f, -32), 3, {.bitrate = 192'000, .version = 2, .stereo = true},
             Framing::standard()));
  add({.name = "encoded-quiet",
       .purpose = "The same sounds 48 dB down, with low delay. The output gain brings them up.",
       .sections = {"6.11", "6.12", "6.13", "6.14"},
       .rules = {"decoding", "output-gain"},
       .windows = {{11'520, 1920}}},
      encode(tones_in_a_room(0.3f, -80), 2, {.bitrate = 160'000, .version = 2},
             Framing::low_delay(), 48));
}

void add_encoder_vectors_3(const AddVector& add) {
  add({.name = "encoded-mix",
       .purpose = "A third-order scene and a stereo mix, at 160 kb/s together.",
       .sections = {"2.2", "3.3", "6"},
       .rules = {"decoding", "trimming"},
       .windows = {{0, 960}, {10'560, 1440}}},
      encode(busy_scene(0.25f), 3, {.bitrate = 160'000, .version = 3, .stereo = true},
             Framing::standard()));
  add({.name = "encoded-no-mix",
       .purpose = "Tones in a room with low delay, and a constant rate that fills the padding.",
       .sections = {"3.2", "3.3", "6"},
       .rules = {"decoding", "other-extensions"},
       .windows = {{7680, 1440}}},
      encode(tones_in_a_room(0.2f, -32), 2, {.bitrate = 128'000, .cbr = true, .version = 3},
             Framing::low_delay()));
  constexpr int kKeyInterval = kKeyIntervalSamples / Framing::standard().block();
  add({.name = "encoded-switch",
       .purpose = "Encodings of one scene at 24, 128 and 48 kb/s, joined at their key packets.",
       .sections = {"6.15", "8"},
       .rules = {"config-change", "left-out", "seeking"},
       .stages = {Stage::metadata, Stage::transport, Stage::ambix, Stage::seek},
       .windows = {packet_window(kKeyInterval, Framing::standard()),
                   packet_window(2 * kKeyInterval, Framing::standard())}},
      spliced(busy_scene(2), 2, {24'000, 128'000, 48'000}));
}

}  // namespace bearing::conformance
