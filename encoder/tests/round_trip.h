// Ambisonics through the encoder and the decoder, for the tests of both.
#pragma once

#include <gtest/gtest.h>

#include <vector>

#include "codec/format/ogg_writer.h"
#include "decoder/decoder.h"
#include "decoder/outputs/ambisonic_output.h"
#include "encoder/encoder.h"
#include "encoder/input/ambisonic_input.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/scene.h"

namespace bearing::test {

struct Trip {
  StreamConfig config;
  std::vector<std::vector<std::uint8_t>> packets;
  std::vector<BlockParameters> blocks;
  double file_kbps = 0, metadata_kbps = 0;
  Audio decoded;  // at the input's order, length and timing
};

inline EncoderSettings at_kbps(int kbps) {
  EncoderSettings settings;
  settings.bitrate = 1000 * kbps;
  return settings;
}

inline SceneShape shape_of(const Audio& ambix) {
  return SceneShape::full(harmonic_degree(ambix.channels - 1));
}

inline Trip round_trip(const Audio& input, const EncoderSettings& settings, SceneShape shape,
                       Framing framing = Framing::standard()) {
  Trip trip;
  trip.config = plan_rate(shape, framing, settings).stream_config();
  const double kbps_per_byte = 8e-3 * kSampleRate / input.frames();
  OggWriter file(OpusHead::for_stream(trip.config, kSampleRate), {}, Paging::file, [&](Bytes page) {
    trip.file_kbps += kbps_per_byte * static_cast<double>(page.size());
  });
  Encoder encoder(std::make_unique<AmbisonicInput>(shape, framing), settings,
                  [&](const EncodedPacket& packet) {
                    trip.packets.emplace_back(packet.bytes.begin(), packet.bytes.end());
                    file.write(packet.bytes, packet.end_position, packet.key, packet.last);
                  });
  encoder.write(input.samples);
  encoder.finish();

  Controls controls;
  Decoder decoder(trip.config, std::make_shared<AmbisonicOutput>(shape.order, Convention::ambix),
                  controls);
  Audio decoded{decoder.channels(), {}};
  std::vector<float> hop(framing.hop * decoder.channels());
  const auto read_block = [&] {
    while (decoder.read(hop) > 0) {
      decoded.samples.insert(decoded.samples.end(), hop.begin(), hop.end());
    }
  };
  for (const auto& packet : trip.packets) {
    Bytes metadata;
    EXPECT_EQ(
        find_metadata(packet, OpusHead::for_stream(trip.config, kSampleRate).streams, metadata),
        Status::ok);
    trip.metadata_kbps += kbps_per_byte * static_cast<double>(metadata.size());
    EXPECT_EQ(decoder.decode(packet), Status::ok);
    trip.blocks.push_back(decoder.parameters());
    read_block();
  }
  decoder.conceal();  // for what lags
  read_block();
  trip.decoded = decoded.excerpt(framing.pre_skip(), input.frames());
  return trip;
}

inline Trip round_trip(const Audio& ambix, int kbps) {
  return round_trip(ambix, at_kbps(kbps), shape_of(ambix));
}

inline Audio heard(const sim::Scene& scene, int order = 3) {
  return sim::simulate(scene, sim::ambisonics(order));
}

}  // namespace bearing::test
