#include "bench/quality/opus_trip.h"

#include <opus_projection.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "bench/quality/stopwatch.h"
#include "codec/error.h"
#include "codec/ogg_writer.h"

namespace bearing::bench {
namespace {

constexpr int kFrame = kSampleRate / 50;
constexpr int kMaxPacketBytes = 1277 * kMaxHarmonics;
constexpr int kMaxPasses = 6;
constexpr double kRateTolerance = 0.01;

int checked(int result) {
  if (result < 0) throw Error(std::string("libopus: ") + opus_strerror(result));
  return result;
}

// Each family has its own functions in libopus. These two classes give them one shape.
class ChannelCoder {
 public:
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

// With bearing's paging. The demixing matrix of family 3 goes uncounted, in Opus's favour.
void count_bits(const OpusHead& head, const Packets& packets, int frames, Cost& cost) {
  cost.kbps = cost.audio_kbps = 0;
  OggWriter ogg(head, {}, Paging::file,
                [&](Bytes page) { cost.kbps += kbps_of(page.size(), frames); });
  for (int i = 0; i < std::ssize(packets); ++i) {
    cost.audio_kbps += kbps_of(packets[i].size(), frames);
    ogg.write(packets[i], (i + 1) * kFrame, true, i + 1 == std::ssize(packets));
  }
}

Packets encode(auto& coder, const Audio& padded, double kbps) {
  coder.control(OPUS_RESET_STATE);
  coder.control(OPUS_SET_BITRATE(static_cast<int>(1000 * kbps)));
  std::vector<uint8_t> buffer(kMaxPacketBytes);
  Packets packets;
  for (std::size_t at = 0; at < padded.samples.size(); at += kFrame * padded.channels) {
    const int bytes = coder.encode(&padded.samples[at], kFrame, buffer.data(), kMaxPacketBytes);
    packets.emplace_back(buffer.begin(), buffer.begin() + bytes);
  }
  return packets;
}

Audio decode(auto& coder, const Packets& packets, int channels) {
  Audio decoded = Audio::silence(channels, static_cast<int>(packets.size()) * kFrame);
  for (int i = 0; i < std::ssize(packets); ++i) {
    coder.decode(packets[i].data(), packets[i].size(), &decoded.at(i * kFrame, 0), kFrame);
  }
  return decoded;
}

template <class Coder>
std::optional<RoundTrip> round_trip(const Audio& input, Family family, double kbps, Loss loss) {
  OpusHead head{.family = static_cast<int>(family),
                .mapping = std::vector<uint8_t>(input.channels)};
  Coder coder(head);
  if (!coder.exists()) return std::nullopt;
  coder.control(OPUS_SET_COMPLEXITY(10));
  coder.control(OPUS_SET_VBR_CONSTRAINT(0));
  coder.control(OPUS_GET_LOOKAHEAD(&head.pre_skip));
  const int frames = input.frames();
  const Audio padded = input.excerpt(0, (frames + head.pre_skip + kFrame - 1) / kFrame * kFrame);

  // A variable rate drifts from what is asked, so ask again by the secant rule. The closest pass
  // counts.
  RoundTrip trip;
  Packets closest;
  double asked = kbps, last_asked = 0, last_kbps = 0;
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    const Stopwatch encoding;
    Packets packets = encode(coder, padded, asked);
    Cost cost{.encode_speed = encoding.speed(frames)};
    count_bits(head, packets, frames, cost);
    if (pass == 0 || std::abs(cost.kbps - kbps) < std::abs(trip.cost.kbps - kbps)) {
      trip.cost = cost;
      closest = std::move(packets);
    }
    if (std::abs(cost.kbps - kbps) < kRateTolerance * kbps) break;
    const double slope = std::clamp((cost.kbps - last_kbps) / (asked - last_asked), 0.4, 2.5);
    last_asked = asked;
    last_kbps = cost.kbps;
    asked = std::max(asked + (kbps - cost.kbps) / slope, asked / 2);
  }

  lose(closest, loss);
  const Stopwatch decoding;
  const Audio decoded = decode(coder, closest, input.channels);
  trip.cost.decode_speed = decoding.speed(frames);
  trip.decoded = decoded.excerpt(head.pre_skip, frames);
  trip.decoded.scale(std::pow(10.0f, head.gain_q8_db / 256.0f / 20));
  return trip;
}

}  // namespace

std::optional<RoundTrip> opus_round_trip(const Audio& ambix, int order, Family family, double kbps,
                                         Loss loss) {
  const Audio input = ambix.first_channels(harmonic_count(order));
  auto trip = family == Family::channels ? round_trip<ChannelCoder>(input, family, kbps, loss)
                                         : round_trip<ProjectionCoder>(input, family, kbps, loss);
  if (trip) {
    trip->setting =
        "family " + std::to_string(static_cast<int>(family)) + ", order " + std::to_string(order);
  }
  return trip;
}

}  // namespace bearing::bench
