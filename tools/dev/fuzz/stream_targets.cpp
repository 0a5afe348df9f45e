// The three layers of a stream. Sound costs far more than parsing, so the first byte of an input
// says whether to make any, and how.
#include <ogg/ogg.h>
#include <opus.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "codec/format/metadata.h"
#include "codec/format/ogg_writer.h"
#include "codec/format/signatures.h"
#include "codec/format/transport.h"
#include "decoder/decoder.h"
#include "decoder/ogg/ogg_reader.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/stream_reader.h"
#include "encoder/encoder.h"
#include "encoder/input/ambisonic_input.h"
#include "tools/dev/fuzz/targets.h"
#include "tools/lab/simulate/random.h"
#include "tools/lab/simulate/scene.h"

namespace bearing::fuzz {
namespace {

constexpr uint8_t kParse = 0, kPlay = 0xA0, kFromPipe = 1, kKeepChecksums = 2;
constexpr int kMaxPlayedBlocks = 6;

// Peaks of the output: for slots at full scale, and for anything that Opus can be made to say.
constexpr float kMaxGain = 1e3f, kMaxPeak = 1e6f;

// How much the blocks so far may add to those peaks, by the steps of spec 6.12 to 6.14. It is 1 in
// version 1, and until a stream uses one of those steps.
class SlotGain {
 public:
  void add(const StreamConfig& config, const BlockParameters& block) {
    config_ = config;
    mono_ = std::max(mono_, emphasis_gains(config, true)[config.framing.hop][config.slots - 1]);
    for (const BandParameters& band : block.bands) {
      if (anchors(config_, band) == 0) continue;
      pair_ = std::max(pair_, pair_gain(band.pair_gain) * config_.coupled_streams() / kPairSide);
      for (const auto [mid, side] : band.predictions) {
        predicted_ = std::max(predicted_, kPredictionStep * (std::abs(mid) + std::abs(side)));
      }
    }
    float change = 0;
    for (const Signature& signature : block.signatures.used()) {
      least_weight_ = std::min(least_weight_, least_weight(band_of_cell(signature.first)));
      for (const Layer& layer : signature.used()) {
        float sum = 0;
        for (const std::int8_t level : std::span(layer.levels).first(4)) sum += std::abs(level);
        change = std::max(change, kPredictionSteps * pattern_step(layer.step) * sum);
      }
    }
    layer_predicted_ += change;
  }

  [[nodiscard]] float most() const {
    return (mono_ + pair_ * (1 + std::max(predicted_, layer_predicted_))) /
           std::sqrt(least_weight_);
  }

 private:
  [[nodiscard]] float least_weight(int band) const {
    float least = 1;
    for (int acn = 0; acn < config_.scene.harmonics(); ++acn) {
      if (config_.scene.has(acn)) least = std::min(least, harmonic_weight(config_, band, acn));
    }
    return least;
  }

  StreamConfig config_;
  float mono_ = 1, pair_ = 0, predicted_ = 0, layer_predicted_ = 0, least_weight_ = 1;
};

// The same for a stream whose blocks are not at hand.
float any_slot_gain(const StreamConfig& config) { return config.version == 1 ? 1 : 1e6f; }

bool wants_sound(uint8_t mode) { return (mode & 0xF0) == kPlay; }

void require_within(std::span<const float> samples, float peak) {
  require(std::ranges::all_of(samples, [&](float sample) { return std::abs(sample) <= peak; }),
          "the output is finite and bounded");
}

std::shared_ptr<const Output> first_order() {
  static const auto output = std::make_shared<AmbisonicOutput>(1);
  return output;
}

// Records each follow a length of two bytes. They are copied so that a sanitizer sees their ends.
std::vector<Input> read_records(ByteReader& input) {
  std::vector<Input> records;
  while (!input.rest().empty()) {
    const Bytes record = input.take(input.little_endian(2));
    records.emplace_back(record.begin(), record.end());
  }
  return records;
}

void append_record(Bytes record, Input& input) {
  input.push_back(static_cast<uint8_t>(record.size()));
  input.push_back(static_cast<uint8_t>(record.size() >> 8));
  input.insert(input.end(), record.begin(), record.end());
}

std::optional<StreamConfig> config_of(Bytes metadata) {
  PacketHeader header;
  if (read_header(metadata, header) != Status::ok || !header.key) return std::nullopt;
  return header.config;
}

// The parameters of a packet, and the configuration in force for it.
struct Configured {
  StreamConfig config;
  BlockParameters block;
};

void play_over_noise(const StreamConfig& link, std::span<const Configured> blocks) {
  Upmixer upmixer(link);
  Playback playback(link, first_order());
  sim::Random random(1);
  std::vector<float> transport;
  std::vector<float> hop(link.framing.hop * playback.channels());
  SlotGain gain;
  for (const auto& [config, block] : blocks) {
    const int samples = link.framing.block() * std::max(link.channels(), config.channels());
    while (std::ssize(transport) < samples) transport.push_back(random.uniform(-1, 1));
    gain.add(config, block);
    upmixer.push(config, block, transport);
    while (upmixer.hops_ready() > 0) {
      playback.process(upmixer.next_hop(), hop);
      require_within(hop, kMaxGain * gain.most());
    }
  }
}

bool run_metadata(Bytes bytes) {
  ByteReader input(bytes);
  const uint8_t mode = input.byte();
  const std::vector<Input> records = read_records(input);
  const auto config = records.empty() ? std::nullopt : config_of(records[0]);
  if (!config) return false;

  MetadataReader reader(*config);
  MetadataReader second_reader(*config);
  const auto readers_agree = [&] {
    return reader.config() == second_reader.config() &&
           reader.parameters() == second_reader.parameters();
  };
  MetadataWriter writer;
  std::vector<Configured> blocks;
  bool accepted = true;
  for (const Input& record : records) {
    if (reader.read(record) != Status::ok) {
      require(readers_agree(), "a failure leaves the parameters and the configuration alone");
      accepted = false;
      continue;
    }
    require(config->can_become(reader.config()), "a link keeps what it fixes");
    const bool key = blocks.empty() || reader.config() != second_reader.config();
    const Bytes again = writer.write({key, reader.config()}, reader.parameters());
    require(second_reader.read(again) == Status::ok && readers_agree(),
            "what was read can be written and read again");
    if (blocks.size() < kMaxPlayedBlocks) blocks.push_back({reader.config(), reader.parameters()});
  }
  if (wants_sound(mode) && !blocks.empty()) play_over_noise(*config, blocks);
  return accepted;
}

std::vector<Input> plain_packets(PacketSplitter& splitter) {
  std::vector<Input> streams;
  for (int i = 0; i < splitter.stream_count(); ++i) {
    const Bytes plain = splitter.plain_packet(i);
    streams.emplace_back(plain.begin(), plain.end());
  }
  return streams;
}

// `mix` is for version 3 without a stereo pair.
Input join(const StreamConfig& config, const std::vector<Input>& streams, Bytes metadata,
           Bytes mix) {
  const std::vector<Bytes> parts(streams.begin(), streams.end());
  Input packet;
  if (!config.is_plain_opus()) {
    join_packet(parts, metadata, packet);
  } else if (config.stereo) {
    join_plain_packet(parts[0], std::span(parts).subspan(1), metadata, packet);
  } else {
    join_plain_packet(mix, parts, metadata, packet);
  }
  return packet;
}

void require_plain_opus(Framing framing, Bytes packet, Bytes metadata) {
  const auto size = static_cast<opus_int32>(packet.size());
  std::array<opus_int16, OpusFrames::kMaxCount> sizes{};
  require(opus_packet_parse(packet.data(), size, nullptr, nullptr, sizes.data(), nullptr) > 0 &&
              opus_packet_get_nb_samples(packet.data(), size, kSampleRate) == framing.block(),
          "libopus takes a packet of version 3 for one block");
  PacketHeader header;
  require(probe_packet(packet, header) != Status::ok || header.config == config_of(metadata),
          "a probe finds no other configuration than the packet has");
}

bool splits_and_joins(const StreamConfig& config, Bytes packet) {
  PacketSplitter splitter(config);
  if (splitter.split(packet) != Status::ok) return false;
  const std::vector<Input> streams = plain_packets(splitter);
  const Bytes metadata = splitter.metadata();
  if (config.is_plain_opus()) require_plain_opus(config.framing, packet, metadata);
  const Input joined = join(config, streams, metadata, packet);
  require(splitter.split(joined) == Status::ok && std::ranges::equal(splitter.metadata(), metadata),
          "the metadata survives splitting and joining");
  require(plain_packets(splitter) == streams, "the audio survives splitting and joining");
  return true;
}

bool run_packet(Bytes bytes) {
  ByteReader input(bytes);
  const uint8_t mode = input.byte();
  const int streams = input.byte() % (kMaxSlots + 1) + 1;
  std::vector<Input> packets = read_records(input);
  Bytes metadata;
  if (packets.empty() || find_metadata(packets[0], streams, metadata) != Status::ok) return false;
  const auto config = config_of(metadata);
  if (!config) return false;

  bool accepted = true;
  for (const Input& packet : packets) accepted &= splits_and_joins(*config, packet);
  if (!wants_sound(mode)) return accepted;

  Controls controls;
  Decoder decoder(*config, first_order(), controls);
  std::vector<float> hop(config->framing.hop * decoder.channels());
  if (packets.size() > kMaxPlayedBlocks) packets.resize(kMaxPlayedBlocks);
  PacketSplitter splitter(*config);
  MetadataReader reader(*config);
  SlotGain gain;
  gain.add(*config, {});
  for (const Input& packet : packets) {
    if (splitter.split(packet) == Status::ok && reader.read(splitter.metadata()) == Status::ok) {
      gain.add(reader.config(), reader.parameters());
    } else {
      reader.reset();
    }
    accepted &= decoder.decode(packet) == Status::ok;
    require(decoder.frames_ready() == config->framing.block(), "every packet gives one block");
    while (decoder.read(hop) > 0) require_within(hop, kMaxPeak * gain.most());
  }
  return accepted;
}

// Without this, hardly any changed page would get past libogg.
void mend_checksums(Input& stream) {
  constexpr std::string_view kMagic = "OggS";
  for (size_t at = 0; at + kOggPageHeaderBytes <= stream.size(); ++at) {
    if (!std::equal(kMagic.begin(), kMagic.end(), &stream[at])) continue;
    ByteReader rest(Bytes(stream).subspan(at + kOggPageHeaderBytes - 1));
    const Bytes lacing = rest.take(rest.byte());
    const Bytes body = rest.take(std::accumulate(lacing.begin(), lacing.end(), size_t{0}));
    if (rest.overrun()) continue;
    const auto header_bytes = static_cast<long>(kOggPageHeaderBytes + lacing.size());
    ogg_page page{&stream[at], header_bytes, &stream[at] + header_bytes, std::ssize(body)};
    ogg_page_checksum_set(&page);
    at += header_bytes + body.size() - 1;
  }
}

void walk_packets(ByteSource& source, const WarningSink& warn, int64_t bytes) {
  OggReader reader(source, warn);
  int64_t frames = 0;
  while (reader.next_link()) {
    bool may_go_on = true;
    while (const auto packet = reader.next_packet()) {
      require(std::exchange(may_go_on, !packet->drains), "draining ends a link");
      require(!packet->drains || reader.link().config.stereo, "only a stereo pair lags");
      require(packet->skip >= 0 && packet->frames >= 0 &&
                  packet->skip + packet->frames <= reader.link().config.framing.block(),
              "a packet plays a part of its block");
      frames += packet->frames;
      require(frames <= kMaxGapFrames + bytes * kSampleRate, "work is in proportion to the bytes");
    }
    require(reader.link().input_frames() >= 0, "a length is not negative");
  }
  if (const auto duration = reader.duration()) {
    for (const int64_t position : {*duration, *duration / 3, int64_t{0}}) {
      reader.seek(position);
      reader.next_packet();
    }
  }
}

void play_stream(ByteSource& source, const WarningSink& warn) {
  OggReader packets(source, warn);
  StreamReader reader(packets, first_order());
  std::vector<float> samples(Framing::standard().block() * 6);
  const auto read = [&] {
    const size_t frames = reader.read(samples);
    const float gain = any_slot_gain(reader.link().config) * reader.link().head.gain();
    require_within(std::span(samples).first(frames * reader.channels()),
                   kMaxPeak * std::max(1.0f, gain));
    return frames > 0;
  };
  int reads = 0;
  while (reads < kMaxPlayedBlocks && reader.next_link()) {
    while (reads++ < kMaxPlayedBlocks && read()) continue;
  }
  if (const auto duration = reader.packets().duration()) {
    reader.seek(*duration / 2);
    require(reader.position() == *duration / 2, "a seek ends at its target");
    read();
  }
}

bool run_stream(Bytes bytes) {
  ByteReader input(bytes);
  const uint8_t mode = input.byte();
  Input stream(input.rest().begin(), input.rest().end());
  if ((mode & kKeepChecksums) == 0) mend_checksums(stream);
  MemorySource file(stream);
  PushSource pipe(stream.size() + 1);
  pipe.push(stream);
  pipe.finish();
  ByteSource& source = (mode & kFromPipe) != 0 ? static_cast<ByteSource&>(pipe) : file;

  bool clean = true;
  const WarningSink warn = [&](const Warning& warning) {
    require(!describe(warning).empty(), "a warning has words");
    clean = false;
  };
  try {
    wants_sound(mode) ? play_stream(source, warn) : walk_packets(source, warn, std::ssize(stream));
  } catch (const Error&) {
    return false;
  }
  return clean;
}

// Gives an encoder's packets what a few blocks of sound would not call for, or it never writes: a
// boost, ceilings, signatures in every mode, and prediction from a stereo pair. In version 3 the
// third packet changes to the most slots, and the fourth to the fewest.
class ElementAdder {
 public:
  ElementAdder(const StreamConfig& config, int version)
      : config_(config), splitter_(config), reader_(config) {
    config_.version = version;
  }

  Input add_to(Bytes packet) {
    PacketHeader header;
    require(splitter_.split(packet) == Status::ok &&
                read_header(splitter_.metadata(), header) == Status::ok &&
                reader_.read(splitter_.metadata()) == Status::ok,
            "the encoder writes valid packets");
    std::vector<Input> streams = plain_packets(splitter_);
    if (const int index = packets_++; config_.is_plain_opus() && index >= 2) {
      header.key = true;
      config_.slots = index == 2 ? config_.widest().slots : std::max(config_.pair_slots(), 1);
      config_.taper = random_.below(8);
      config_.flatness = random_.below(4);
      config_.emphasis = random_.below(4);
      const Input last = streams.back();
      streams.resize(std::min<int>(config_.streams(), std::ssize(streams) + 1), last);
    }
    header.config = config_;
    BlockParameters block = reader_.parameters();
    for (BandParameters& band : block.bands) fit_band(band);
    block.boost = random_.below(3);
    block.ceilings[3] = block.ceilings[4] = block.ceilings[40] = 60 + random_.below(20);
    block.signatures = next_signatures(header.key);
    const Bytes metadata = writer_.write(header, block);
    return join(config_, streams, metadata, packet);
  }

  [[nodiscard]] const StreamConfig& config() const { return config_; }

 private:
  void fit_band(BandParameters& band) {
    band.count = std::min(band.count, config_.slots);
    if (!config_.stereo || band.count == 0) return;
    const int count = random_.below(3);
    std::ranges::copy(anchor_slots(count).used(), band.slots.begin());
    if (count > 0) band.pair_gain = random_.below(9) - 4;
    for (int slot = 2; slot < band.count; ++slot) {
      for (int anchor = 0; anchor < count; ++anchor) {
        band.predictions[slot][anchor] = random_.below(5) - 2;
      }
    }
  }

  SignatureList next_signatures(bool key) {
    SignatureList list = {3,
                          {{{.first = 3, .last = 7, .home = 2, .depth = 2},
                            {.first = 9, .last = 10, .home = 4, .depth = 1},
                            {.first = 20, .last = 90, .home = 9, .depth = kMaxDepth}}}};
    for (int index = 0; index < list.count; ++index) {
      for (int depth = 0; depth < list[index].depth; ++depth) {
        Layer& layer = list[index].layers[depth] = {Layer::fresh, random_.below(kPatternSteps)};
        for (int part = 0; part < 8; ++part) {
          layer.levels[part] = static_cast<std::int8_t>(random_.below(11) - 5);
        }
      }
    }
    if (key) return list;
    list[0] = {.from = 0, .first = 3, .last = 7, .depth = 2};
    list[2].from = 2;
    list[2].layers[0].kind = Layer::changed;
    list[2].last += random_.below(3);
    return list;
  }

  StreamConfig config_;
  PacketSplitter splitter_;
  MetadataReader reader_;
  MetadataWriter writer_;
  sim::Random random_{1};
  int packets_ = 0;
};

// One short encode in each of the forms that the targets take, without their mode.
struct Encoded {
  Input metadata, packets, stream;
};

// With `repacked`, version 2 is carried as version 3.
Encoded encode(SceneShape shape, Framing framing, const EncoderSettings& settings, Paging paging,
               float duration_s, float sound_s, bool repacked = false) {
  const sim::Scene scene{
      .duration_s = duration_s,
      .sources = {{.place = {60, 20}, .end = sim::Place{-40, 0}, .stop_s = sound_s},
                  {.sound = sim::Sound::pink, .place = {170, -30}, .stop_s = sound_s}}};
  const Audio audio =
      sim::simulate(scene, sim::ambisonics(shape.order + (shape.head_locked ? 1 : 0)))
          .first_channels(shape.harmonics() + (shape.head_locked ? 2 : 0));
  Encoded out;
  std::optional<OggWriter> ogg;
  std::optional<ElementAdder> adder;
  int streams = 0;
  Encoder encoder(
      std::make_unique<AmbisonicInput>(shape, framing), settings, [&](const EncodedPacket& packet) {
        const Input bytes =
            adder ? adder->add_to(packet.bytes) : Input(packet.bytes.begin(), packet.bytes.end());
        ogg->write(bytes, packet.end_position, packet.key, packet.last);
        if (packet.end_position > 4 * framing.block()) return;
        Bytes metadata;
        require(find_metadata(bytes, streams, metadata) == Status::ok,
                "the encoder writes metadata");
        append_record(metadata, out.metadata);
        append_record(bytes, out.packets);
      });
  if (settings.version > 1) adder.emplace(encoder.config(), repacked ? 3 : settings.version);
  const OpusHead head = OpusHead::for_stream(adder ? adder->config() : encoder.config(), 96000);
  streams = head.streams;
  out.packets.push_back(static_cast<uint8_t>(streams - 1));
  ogg.emplace(head, Tags{{"TITLE", "Seed"}}, paging,
              [&](Bytes page) { out.stream.insert(out.stream.end(), page.begin(), page.end()); });
  encoder.write(audio.samples);
  encoder.finish(-1);
  return out;
}

std::vector<Input> seeds(Input Encoded::*form) {
  static const std::vector<Encoded> encodes = {
      encode(SceneShape::full(1), Framing::standard(), {.bitrate = 24000, .version = 1},
             Paging::file, 2.2f, 0.15f),
      encode({2, 1, true}, Framing::standard(),
             {.bitrate = 96000, .sources = 2, .cbr = true, .all_key = true, .version = 1},
             Paging::file, 0.05f, 0.05f),
      encode(SceneShape::full(3), Framing::low_delay(), {.bitrate = 96000, .version = 2},
             Paging::live, 0.06f, 0.06f),
      encode(SceneShape::full(1), Framing::standard(),
             {.bitrate = 64000, .version = 2, .stereo = true}, Paging::file, 0.1f, 0.1f),
      encode({2, 1, true}, Framing::low_delay(), {.bitrate = 160000, .version = 2, .stereo = true},
             Paging::live, 0.05f, 0.05f),
      encode(SceneShape::full(3), Framing::standard(), {.bitrate = 48000, .version = 3},
             Paging::file, 0.12f, 0.12f),
      encode({2, 1, true}, Framing::low_delay(), {.bitrate = 128000, .version = 3, .stereo = true},
             Paging::live, 0.06f, 0.06f),
      encode({1, 1, true}, Framing::low_delay(), {.bitrate = 128000, .version = 2, .stereo = true},
             Paging::live, 0.06f, 0.06f, true)};
  std::vector<Input> bodies;
  bodies.reserve(encodes.size() + 2);
  for (const Encoded& encoded : encodes) bodies.push_back(encoded.*form);
  if (form == &Encoded::stream) {
    for (const auto& [first, second] : {std::pair{1, 4}, {6, 1}}) {
      Input chain = bodies[first];
      chain.insert(chain.end(), bodies[second].begin(), bodies[second].end());
      bodies.push_back(chain);
    }
  }
  std::vector<Input> inputs;
  for (const Input& body : bodies) {
    for (const uint8_t mode : {kParse, kPlay, kFromPipe}) {
      Input& input = inputs.emplace_back(1, mode);
      input.insert(input.end(), body.begin(), body.end());
    }
  }
  return inputs;
}

}  // namespace

const Target kMetadata{"metadata", run_metadata, [] { return seeds(&Encoded::metadata); }};
const Target kPacket{"packet", run_packet, [] { return seeds(&Encoded::packets); }};
const Target kStream{"stream", run_stream, [] { return seeds(&Encoded::stream); }};

}  // namespace bearing::fuzz
