#include "bench/quality/bearing_trip.h"

#include "bench/quality/stopwatch.h"
#include "codec/format/ogg_writer.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/render/playback.h"
#include "decoder/scene/scene_decoder.h"
#include "encoder/encoder.h"
#include "encoder/input/array/input_models.h"

namespace bearing::bench {
namespace {

struct CodedScene {
  StreamConfig config;
  Packets packets;
  std::size_t file_bytes = 0;
};

void check(Status status) {
  if (status != Status::ok)
    throw Error(std::string("a packet does not decode: ") + describe(status));
}

CodedScene encode(const Audio& ambix, int order, const EncoderSettings& settings) {
  CodedScene stream;
  std::optional<OggWriter> ogg;
  Encoder encoder(make_input_model(SceneShape::full(order), Analysis::greedy, Framing::standard()),
                  settings, [&](const EncodedPacket& packet) {
                    stream.packets.emplace_back(packet.bytes.begin(), packet.bytes.end());
                    ogg->write(packet.bytes, packet.end_position, packet.key, packet.last);
                  });
  stream.config = encoder.config();
  ogg.emplace(OpusHead::for_stream(stream.config, kSampleRate), Tags{}, Paging::file,
              [&](Bytes page) { stream.file_bytes += page.size(); });
  encoder.write(ambix.samples);
  encoder.finish();
  return stream;
}

Audio decode(const CodedScene& stream, int order) {
  SceneDecoder decoder(stream.config);
  Playback playback(stream.config, std::make_shared<AmbisonicOutput>(order));
  Audio decoded =
      Audio::silence(playback.channels(), stream.packets.size() * stream.config.framing.block());
  const std::size_t hop = stream.config.framing.hop * decoded.channels;
  std::span<float> rest = decoded.samples;
  for (const auto& packet : stream.packets) {
    if (packet.empty()) {
      decoder.conceal();
    } else {
      check(decoder.decode(packet));
    }
    for (; decoder.hops_ready() > 0; rest = rest.subspan(hop)) {
      playback.process(decoder.next_hop(), rest.first(hop));
    }
  }
  return decoded;
}

void count_bits(const CodedScene& stream, int frames, Cost& cost) {
  cost.kbps = kbps_of(stream.file_bytes, frames);
  PacketSplitter splitter(stream.config);
  for (const auto& packet : stream.packets) {
    check(splitter.split(packet));
    cost.metadata_kbps += kbps_of(splitter.metadata().size(), frames);
    for (int index = 0; index < splitter.stream_count(); ++index) {
      cost.audio_kbps += kbps_of(splitter.plain_packet(index).size(), frames);
    }
  }
}

}  // namespace

RoundTrip bearing_round_trip(const Audio& ambix, int order, EncoderSettings settings, Loss loss) {
  settings.all_key = settings.all_key || loss.has_value();
  const int frames = ambix.frames();
  RoundTrip trip;
  const Stopwatch encoding;
  CodedScene stream = encode(ambix, order, settings);
  trip.cost.encode_speed = encoding.speed(frames);
  count_bits(stream, frames, trip.cost);
  lose(stream.packets, loss);
  const Stopwatch decoding;
  const Audio decoded = decode(stream, order);
  trip.cost.decode_speed = decoding.speed(frames);

  trip.decoded = decoded.excerpt(stream.config.framing.pre_skip(), frames);
  trip.setting = std::to_string(stream.config.slots) + " channels";
  return trip;
}

}  // namespace bearing::bench
