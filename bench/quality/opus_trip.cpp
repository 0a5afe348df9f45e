#include "bench/quality/opus_trip.h"

#include <algorithm>
#include <cmath>

#include "bench/quality/opus_coders.h"
#include "bench/quality/stopwatch.h"
#include "codec/format/ogg_writer.h"

namespace bearing::bench {
namespace {

constexpr int kMaxPasses = 6;
constexpr double kRateTolerance = 0.01;

// With bearing's paging. The demixing matrix of family 3 goes uncounted, in Opus's favour.
void count_bits(const OpusHead& head, const Packets& packets, int frames, Cost& cost) {
  cost.kbps = cost.audio_kbps = 0;
  OggWriter ogg(head, {}, Paging::file,
                [&](Bytes page) { cost.kbps += kbps_of(page.size(), frames); });
  for (int i = 0; i < std::ssize(packets); ++i) {
    cost.audio_kbps += kbps_of(packets[i].size(), frames);
    ogg.write(packets[i], (i + 1) * kOpusFrame, true, i + 1 == std::ssize(packets));
  }
}

Audio decode(auto& coder, const Packets& packets, int channels) {
  Audio decoded = Audio::silence(channels, static_cast<int>(packets.size()) * kOpusFrame);
  for (int i = 0; i < std::ssize(packets); ++i) {
    coder.decode(packets[i].data(), packets[i].size(), &decoded.at(i * kOpusFrame, 0), kOpusFrame);
  }
  return decoded;
}

template <class Coder>
std::optional<RoundTrip> round_trip(const Audio& input, Family family, double kbps, Loss loss) {
  OpusHead head{.family = static_cast<int>(family),
                .mapping = std::vector<uint8_t>(input.channels)};
  Coder coder(head);
  if (!coder.exists()) return std::nullopt;
  coder.control(OPUS_GET_LOOKAHEAD(&head.pre_skip));
  const int frames = input.frames();
  const Audio padded =
      input.excerpt(0, (frames + head.pre_skip + kOpusFrame - 1) / kOpusFrame * kOpusFrame);

  // A variable rate drifts from what is asked, so ask again by the secant rule. The closest pass
  // counts.
  RoundTrip trip;
  Packets closest;
  double asked = kbps, last_asked = 0, last_kbps = 0;
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    const Stopwatch encoding;
    Packets packets = encode_opus_frames(coder, padded, asked);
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
