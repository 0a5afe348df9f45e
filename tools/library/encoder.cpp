// Encoding in the C API.
#include "encoder/encoder.h"

#include <utility>

#include "codec/format/ogg_writer.h"
#include "encoder/array/input_models.h"
#include "tools/library/boundary.h"
#include "tools/load/array_file.h"

using namespace bearing;
using namespace bearing::api;

namespace {

Sensors sensors_of(const bearing_encoder_settings& settings) {
  const std::string found = std::to_string(settings.channels) + " channels";
  if (settings.array != nullptr) {
    MicrophoneArray array = load_array(settings.array);
    if (array.channels() == settings.channels) return array;
    throw Error(found + " are given, but the array has " + std::to_string(array.channels()));
  }
  for (int order = 1; order <= kMaxOrder; ++order) {
    const int extra = settings.channels - harmonic_count(order);
    if (extra == 0 || extra == 2) return SceneShape{order, order, extra == 2};
  }
  throw Error(found + " are not Ambisonics, which has 4, 9, 16, 25, 36, 49 or 64, or two more");
}

std::unique_ptr<InputModel> input_of(const bearing_encoder_settings& settings) {
  return make_input_model(sensors_of(settings), Analysis::greedy,
                          settings.low_delay != 0 ? Framing::low_delay() : Framing::standard());
}

EncoderSettings coding_of(const bearing_encoder_settings& settings) {
  require(settings.slots >= 0, "the number of slots is negative");
  EncoderSettings coding{};
  if (settings.bitrate != 0) coding.bitrate = settings.bitrate;
  if (settings.slots != 0) coding.sources = settings.slots - 1;
  coding.cbr = settings.cbr != 0;
  coding.all_key = settings.all_key != 0;
  return coding;
}

Tags tags_of(const bearing_encoder_settings& settings) {
  Tags tags;
  for (const char* const* text = settings.tags; text != nullptr && *text != nullptr; ++text) {
    const char* equals = std::strchr(*text, '=');
    require(equals != nullptr, "a tag is not NAME=value");
    tags.push_back({{*text, equals}, equals + 1});
  }
  return tags;
}

}  // namespace

struct bearing_encoder {
  explicit bearing_encoder(const bearing_encoder_settings& chosen)
      : settings(chosen),
        encoder(input_of(chosen), coding_of(chosen),
                [this](const EncodedPacket& packet) { take(packet); }) {
    const OpusHead head = OpusHead::for_stream(encoder.config(), kSampleRate);
    header = write_opus_head(head);
    if (chosen.container == BEARING_CONTAINER_NONE) {
      require(tags_of(chosen).empty(), "tags need a container");
      return;
    }
    const bool live = chosen.container == BEARING_CONTAINER_OGG_LIVE;
    require(live || chosen.container == BEARING_CONTAINER_OGG, "there is no such container");
    ogg.emplace(head, tags_of(chosen), live ? Paging::live : Paging::file, [this](Bytes page) {
      deliver({page, 0, false, false});
    });
  }

  void take(const EncodedPacket& packet) {
    if (ogg) {
      ogg->write(packet.bytes, packet.end_position, packet.key, packet.last);
    } else {
      deliver(packet);
    }
  }

  void deliver(const EncodedPacket& packet) const {
    const bearing_chunk chunk{sizeof chunk,        packet.bytes.data(), packet.bytes.size(),
                              packet.end_position, packet.key ? 1 : 0,  packet.last ? 1 : 0};
    if (settings.write(settings.user, &chunk) != 0)
      throw Failure(BEARING_ERROR_IO, "writing failed");
  }

  // A call that throws leaves the encoder closed, since it may have stopped within a block.
  void close() { require(!std::exchange(closed, true), "the encoder has finished or failed"); }

  bearing_encoder_settings settings;
  Encoder encoder;
  std::vector<uint8_t> header;
  std::optional<OggWriter> ogg;
  bool closed = false;
};

bearing_result bearing_encoder_create(const bearing_encoder_settings* settings,
                                      bearing_encoder** encoder) {
  return guarded([&] {
    given(encoder) = nullptr;
    const bearing_encoder_settings chosen = read_struct(settings);
    require(chosen.write != nullptr, "there is no write callback");
    *encoder = new bearing_encoder(chosen);
    return BEARING_OK;
  });
}

void bearing_encoder_destroy(bearing_encoder* encoder) { delete encoder; }

bearing_result bearing_encoder_get_format(const bearing_encoder* encoder, bearing_format* format) {
  return guarded(
      [&] { return write_format(given(encoder).encoder.config(), kFormatVersion, format); });
}

bearing_result bearing_encoder_get_header(const bearing_encoder* encoder, const uint8_t** bytes,
                                          size_t* count) {
  return guarded([&] {
    given(bytes) = given(encoder).header.data();
    given(count) = encoder->header.size();
    return BEARING_OK;
  });
}

bearing_result bearing_encoder_write(bearing_encoder* encoder, const float* samples, size_t count) {
  return guarded([&] {
    const std::span<const float> input = given(samples, count);
    require(count % given(encoder).settings.channels == 0, "the samples are not whole frames");
    encoder->close();
    encoder->encoder.write(input);
    encoder->closed = false;
    return BEARING_OK;
  });
}

bearing_result bearing_encoder_finish(bearing_encoder* encoder) {
  return guarded([&] {
    given(encoder).close();
    encoder->encoder.finish();
    return BEARING_OK;
  });
}
