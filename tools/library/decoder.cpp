// The packet level of the C API.
#include "decoder/decoder.h"

#include "tools/library/listening.h"

using namespace bearing;
using namespace bearing::api;

struct bearing_decoder {
  bearing_decoder(const StreamConfig& config, const std::shared_ptr<const Output>& output)
      : player(config, output, controls) {}

  Controls controls;
  Decoder player;
};

namespace {

bearing_result read_key_packet(Bytes packet, PacketHeader& header) {
  const Status status = probe_packet(packet, header);
  if (status == Status::ok) return BEARING_OK;
  if (status == Status::needs_key) return BEARING_AGAIN;
  if (status != Status::unsupported_version) return fail(BEARING_ERROR_STREAM, describe(status));
  throw VersionError("packet", header.config.version);
}

}  // namespace

bearing_result bearing_packet_get_format(const uint8_t* packet, size_t size,
                                         bearing_format* format) {
  return guarded([&] {
    PacketHeader header;
    const bearing_result result = read_key_packet(given(packet, size), header);
    return result == BEARING_OK ? write_format(header.config, header.mix, format) : result;
  });
}

bearing_result bearing_decoder_create(const uint8_t* packet, size_t size,
                                      const bearing_output* output, bearing_decoder** decoder) {
  return guarded([&] {
    given(decoder) = nullptr;
    PacketHeader header;
    const bearing_result result = read_key_packet(given(packet, size), header);
    if (result == BEARING_OK) *decoder = new bearing_decoder(header.config, output_of(output));
    return result;
  });
}

void bearing_decoder_destroy(bearing_decoder* decoder) { delete decoder; }

int bearing_decoder_channels(const bearing_decoder* decoder) {
  return guarded([&] { return given(decoder).player.channels(); });
}

int bearing_decoder_must_change(const bearing_decoder* decoder, const uint8_t* packet,
                                size_t size) {
  return guarded([&] {
    PacketHeader header;
    const bool key = probe_packet(given(packet, size), header) == Status::ok;
    return !given(decoder).player.config().can_become(header.config) && key ? 1 : 0;
  });
}

bearing_result bearing_decoder_send(bearing_decoder* decoder, const uint8_t* packet, size_t size) {
  return guarded([&] {
    Decoder& player = given(decoder).player;
    if (player.frames_ready() > 0) return BEARING_AGAIN;
    if (packet == nullptr) {
      player.conceal();
      return BEARING_CONCEALED;
    }
    return player.decode({packet, size}) == Status::ok ? BEARING_OK : BEARING_CONCEALED;
  });
}

int64_t bearing_decoder_read(bearing_decoder* decoder, float* samples, size_t count) {
  return guarded([&] { return given(decoder).player.read(given(samples, count)); });
}

bearing_result bearing_decoder_reset(bearing_decoder* decoder) {
  return guarded([&] {
    given(decoder).player.reset();
    return BEARING_OK;
  });
}

bearing_result bearing_decoder_get_band(const bearing_decoder* decoder, int index,
                                        bearing_band* band) {
  return guarded([&] { return write_band(given(decoder).player.parameters(), index, band); });
}

bearing_controls* bearing_decoder_controls(bearing_decoder* decoder) {
  return decoder != nullptr ? handle_of(decoder->controls) : nullptr;
}
