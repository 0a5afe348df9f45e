// libopus's two Ambisonic coders (RFC 8486), with the settings that opusenc defaults to.
#pragma once

#include <opus_projection.h>

#include <memory>

#include "bench/quality/results.h"
#include "codec/base/error.h"
#include "codec/format/ogg_opus.h"

namespace bearing::bench {

inline constexpr int kOpusFrame = kSampleRate / 50;

inline int checked(int result) {
  if (result < 0) throw Error(std::string("libopus: ") + opus_strerror(result));
  return result;
}

// Each family has its own functions in libopus. These two classes give them one shape.
class ChannelCoder {
 public:
  static constexpr int kFamily = 2;

  explicit ChannelCoder(OpusHead& head) {
    const int channels = static_cast<int>(head.mapping.size());
    encoder_.reset(opus_multistream_surround_encoder_create(
        kSampleRate, channels, head.family, &head.streams, &head.coupled_streams,
        head.mapping.data(), OPUS_APPLICATION_AUDIO, nullptr));
    decoder_.reset(opus_multistream_decoder_create(
        kSampleRate, channels, head.streams, head.coupled_streams, head.mapping.data(), nullptr));
  }

  [[nodiscard]] bool exists() const { return encoder_ && decoder_; }
  void control(auto... request) {
    checked(opus_multistream_encoder_ctl(encoder_.get(), request...));
  }
  int encode(auto... frame) {
    return checked(opus_multistream_encode_float(encoder_.get(), frame...));
  }
  void decode(auto... packet) {
    checked(opus_multistream_decode_float(decoder_.get(), packet..., 0));
  }

 private:
  std::unique_ptr<OpusMSEncoder, void (*)(OpusMSEncoder*)> encoder_{
      nullptr, opus_multistream_encoder_destroy};
  std::unique_ptr<OpusMSDecoder, void (*)(OpusMSDecoder*)> decoder_{
      nullptr, opus_multistream_decoder_destroy};
};

class ProjectionCoder {
 public:
  static constexpr int kFamily = 3;

  explicit ProjectionCoder(OpusHead& head) {
    const int channels = static_cast<int>(head.mapping.size());
    encoder_.reset(opus_projection_ambisonics_encoder_create(kSampleRate, channels, head.family,
                                                             &head.streams, &head.coupled_streams,
                                                             OPUS_APPLICATION_AUDIO, nullptr));
    if (!encoder_) return;
    int bytes = 0;
    control(OPUS_PROJECTION_GET_DEMIXING_MATRIX_SIZE(&bytes));
    control(OPUS_PROJECTION_GET_DEMIXING_MATRIX_GAIN(&head.gain_q8_db));
    std::vector<uint8_t> matrix(bytes);
    control(OPUS_PROJECTION_GET_DEMIXING_MATRIX(matrix.data(), bytes));
    decoder_.reset(opus_projection_decoder_create(
        kSampleRate, channels, head.streams, head.coupled_streams, matrix.data(), bytes, nullptr));
  }

  [[nodiscard]] bool exists() const { return encoder_ && decoder_; }
  void control(auto... request) {
    checked(opus_projection_encoder_ctl(encoder_.get(), request...));
  }
  int encode(auto... frame) {
    return checked(opus_projection_encode_float(encoder_.get(), frame...));
  }
  void decode(auto... packet) {
    checked(opus_projection_decode_float(decoder_.get(), packet..., 0));
  }

 private:
  std::unique_ptr<OpusProjectionEncoder, void (*)(OpusProjectionEncoder*)> encoder_{
      nullptr, opus_projection_encoder_destroy};
  std::unique_ptr<OpusProjectionDecoder, void (*)(OpusProjectionDecoder*)> decoder_{
      nullptr, opus_projection_decoder_destroy};
};

Packets encode_opus_frames(auto& coder, const Audio& padded, double kbps) {
  constexpr int kMaxPacketBytes = 1277 * kMaxHarmonics;
  coder.control(OPUS_RESET_STATE);
  coder.control(OPUS_SET_COMPLEXITY(10));
  coder.control(OPUS_SET_VBR_CONSTRAINT(0));
  coder.control(OPUS_SET_BITRATE(static_cast<int>(1000 * kbps)));
  std::vector<uint8_t> buffer(kMaxPacketBytes);
  Packets packets;
  for (std::size_t at = 0; at < padded.samples.size(); at += kOpusFrame * padded.channels) {
    const int bytes = coder.encode(&padded.samples[at], kOpusFrame, buffer.data(), kMaxPacketBytes);
    packets.emplace_back(buffer.begin(), buffer.begin() + bytes);
  }
  return packets;
}

}  // namespace bearing::bench
