// Version 3: streams that are left out, and changes of configuration (spec 6.2 and 6.15).
#include <gtest/gtest.h>
#include <opus.h>

#include "codec/format/grid.h"
#include "decoder/decoder.h"
#include "decoder/outputs/ambisonic_output.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/sounds.h"

namespace bearing {
namespace {

using Buffer = std::vector<uint8_t>;
using Packets = std::vector<Buffer>;

constexpr Framing kFraming = Framing::low_delay();
constexpr int kHop = kFraming.hop, kBlock = kFraming.block();
constexpr int kPackets = 4, kChange = 2;

// The output of the transport is this much later than what Opus gives.
constexpr int kLate = 2 * kHop - kOpusDelay;

// Third order, so that the channels of more slots need wider rows.
constexpr StreamConfig config_of(int slots, int taper = 0, int emphasis = 0) {
  return {{3, 3, true}, kFraming, slots, taper, 0, 3, false, emphasis};
}

// One Opus stream of noise. Stream 0 is the head-locked pair.
Packets opus_stream(int stream) {
  const int channels = stream == 0 ? 2 : 1;
  std::vector<float> noise =
      sim::synthesize(sim::Sound::noise, kPackets * kBlock * channels, stream + 1);
  for (float& sample : noise) sample /= 10;
  OpusEncoder* opus =
      opus_encoder_create(kSampleRate, channels, OPUS_APPLICATION_RESTRICTED_LOWDELAY, nullptr);
  Packets packets(kPackets, Buffer(200));
  for (int index = 0; index < kPackets; ++index) {
    packets[index].resize(opus_encode_float(opus, &noise[index * kBlock * channels], kBlock,
                                            packets[index].data(), 200));
  }
  opus_encoder_destroy(opus);
  return packets;
}

// A packet in parts. Its bands use two slots, whatever the configuration.
struct Parts {
  StreamConfig config;
  std::vector<Buffer> streams{};
  bool key = true;

  Parts(const StreamConfig& stream_config, int index) : config(stream_config) {
    for (int stream = 0; stream < config.streams(); ++stream) {
      streams.push_back(opus_stream(stream)[index]);
    }
  }

  [[nodiscard]] Buffer joined() const {
    BlockParameters block;
    block.bands.fill({{2, {{{nearest_beam({0, 1, 0}), 1}, {nearest_beam({0, 0, 1})}}}}, 8});
    MetadataWriter writer;
    Buffer packet;
    join_plain_packet(empty_packet(kFraming, 2), std::vector<Bytes>(streams.begin(), streams.end()),
                      writer.write({key, config}, block), packet);
    return packet;
  }
};

std::vector<Parts> link_of(const StreamConfig& first, const StreamConfig& second) {
  std::vector<Parts> link;
  link.reserve(kPackets);
  for (int index = 0; index < kPackets; ++index) {
    link.emplace_back(index < kChange ? first : second, index);
  }
  return link;
}

Audio play(Decoder& decoder, const std::vector<Parts>& link, Status wanted = Status::ok) {
  Audio audio = Audio::silence(decoder.channels(), std::ssize(link) * kBlock);
  std::span rest = audio.samples;
  for (const Parts& packet : link) {
    EXPECT_EQ(decoder.decode(packet.joined()), wanted);
    rest = rest.subspan(decoder.read(rest) * audio.channels);
  }
  EXPECT_TRUE(rest.empty());
  return audio;
}

Audio play(const std::vector<Parts>& link, const std::shared_ptr<const Output>& output) {
  Controls controls;
  Decoder decoder(link[0].config, output, controls);
  return play(decoder, link);
}

Audio ambix(const std::vector<Parts>& link) {
  return play(link, std::make_shared<AmbisonicOutput>(3));
}

Audio transport(const std::vector<Parts>& link) {
  return play(link, std::make_shared<TransportOutput>());
}

TEST(Switch, SlotsThatNoBandUsesComeAndGoUnheard) {
  const Audio steady = ambix(link_of(config_of(2), config_of(2)));
  for (const int slots : {3, 7, 16}) {
    EXPECT_LT(difference_db(steady, ambix(link_of(config_of(2), config_of(slots)))), -110);
    EXPECT_LT(difference_db(steady, ambix(link_of(config_of(slots), config_of(2)))), -110);
  }
}

TEST(Switch, TheTransportKeepsTheChannelsOfTheLink) {
  const Audio steady = transport(link_of(config_of(2), config_of(2)));
  const Audio widened = transport(link_of(config_of(2), config_of(9)));
  ASSERT_EQ(widened.channels, 4);
  EXPECT_LT(difference_db(steady, widened), -110);
}

// The fill looks three frames back, so it takes as long until nothing of the old is left.
TEST(Switch, WeightsAndEmphasisChangeTwoHopsIntoTheKeyPacket) {
  const Audio before = ambix(link_of(config_of(2), config_of(2)));
  for (const StreamConfig& next : {config_of(2, 7), config_of(2, 0, 1)}) {
    const Audio changed = ambix(link_of(config_of(2), next));
    const auto against = [&](const Audio& other, int first, int frames) {
      return difference_db(other.excerpt(first, frames), changed.excerpt(first, frames));
    };
    constexpr int kFirstNew = kChange * kBlock + 2 * kHop;
    EXPECT_LT(against(before, 0, kFirstNew), -110);
    EXPECT_GT(against(before, kFirstNew, kHop), -30);
    EXPECT_LT(against(ambix(link_of(next, next)), kFirstNew + 4 * kHop, 2 * kHop), -110);
  }
}

TEST(Switch, ASlotThatIsLeftOutFadesWhereAnIdleOneStops) {
  constexpr int kSlot = 2, kEnd = kChange * kBlock + kLate;
  const auto level = [](const std::vector<Parts>& link, int first, int frames) {
    return level_db(transport(link).excerpt(first, frames), kSlot);
  };
  const std::vector<Parts> steady = link_of(config_of(3), config_of(3));
  std::vector<Parts> lacking = steady, idle = steady, surplus = steady;
  for (int index = kChange; index < kPackets; ++index) {
    lacking[index].streams.pop_back();
    idle[index].streams.back().resize(1);
    surplus[index].config = config_of(2);
  }
  const double full = level(steady, kEnd, kOpusDelay / 3);
  EXPECT_NEAR(level(lacking, kEnd, kOpusDelay / 3), full, 1);
  EXPECT_LT(level(lacking, kEnd + kHop, kBlock), full - 100);
  EXPECT_LT(level(idle, kEnd, kBlock), full - 100);
  EXPECT_EQ(transport(surplus).samples, transport(lacking).samples);
}

TEST(Switch, AResetGoesBackToTheConfigurationOfTheLink) {
  std::vector<Parts> predicted = link_of(config_of(4), config_of(4));
  for (Parts& packet : predicted) packet.key = false;
  Controls controls;
  Decoder used(config_of(4), std::make_shared<TransportOutput>(), controls);
  Decoder fresh(config_of(4), std::make_shared<TransportOutput>(), controls);
  play(used, link_of(config_of(4), config_of(2, 0, 3)));
  used.reset();
  EXPECT_EQ(play(used, predicted, Status::needs_key).samples,
            play(fresh, predicted, Status::needs_key).samples);
}

}  // namespace
}  // namespace bearing
