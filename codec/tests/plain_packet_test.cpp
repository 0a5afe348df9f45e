// The packets of version 3 (spec 3.3).
#include <gtest/gtest.h>
#include <opus.h>

#include <random>

#include "codec/format/metadata.h"
#include "codec/format/ogg_opus.h"
#include "codec/format/packet.h"
#include "codec/format/probe.h"

namespace bearing {
namespace {

using Buffer = std::vector<uint8_t>;

Buffer copy(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

Buffer join(const Buffer& mix, const std::vector<Buffer>& inner, const Buffer& metadata,
            size_t min_bytes = 0) {
  Buffer packet;
  join_plain_packet(mix, std::vector<Bytes>(inner.begin(), inner.end()), metadata, packet,
                    min_bytes);
  return packet;
}

// First order, so a link has at most four slots, or five with a stereo pair.
StreamConfig plain(int slots, bool stereo = false, Framing framing = Framing::low_delay()) {
  return {.scene = {}, .framing = framing, .slots = slots, .version = 3, .stereo = stereo};
}

Buffer with_padding(const Buffer& padding) {
  Buffer packet = {0xff, 0x41, static_cast<uint8_t>(padding.size())};
  std::ranges::copy(padding, std::back_inserter(packet));
  return packet;
}

// 40 ms of CELT in the smallest framing.
Buffer two_frames(size_t first, size_t second) {
  Buffer packet = {0xf9};
  if (first != second) packet = {0xfa, static_cast<uint8_t>(first < 252 ? first : 252 + first % 4)};
  if (first != second && first >= 252) packet.push_back((first - 252) / 4);
  packet.insert(packet.end(), first, 0xf4);
  packet.insert(packet.end(), second, 0xff);
  return packet;
}

TEST(PlainPacket, HasTheMetadataAndTheStreamsInItsPadding) {
  EXPECT_EQ(join({0xfc, 7, 8}, {{0xf8, 1, 2, 3}, {0xf8}}, {0xaa, 0xbb}),
            (Buffer{0xff, 0x41, 12, 7, 8, 0xf5, 2, 0xaa, 0xbb, 0xf4, 0xf8, 3, 1, 2, 3, 0xf8, 0}));
}

TEST(PlainPacket, SplitUndoesJoinWithinTheOverheadBoundAndLibopusSeesTheMix) {
  std::mt19937 random(1);
  const std::array<size_t, 8> sizes = {0, 0, 1, 40, 251, 252, 600, 1275};
  const auto any_stream = [&] {
    const size_t first = sizes[random() % sizes.size()];
    return two_frames(first, sizes[random() % sizes.size()]);
  };
  for (size_t metadata_bytes = 0; metadata_bytes < 600; ++metadata_bytes) {
    const StreamConfig config = plain(1 + static_cast<int>(random() % 4), false, {});
    const Buffer mix = any_stream(), metadata(metadata_bytes, 0xff);
    std::vector<Buffer> inner(config.streams());
    std::ranges::generate(inner, any_stream);
    size_t total = mix.size();
    for (const Buffer& stream : inner) total += stream.size();
    Buffer packet = join(mix, inner, metadata);
    ASSERT_LE(packet.size(), total + max_join_overhead(config, metadata_bytes, packet.size()));

    PacketSplitter splitter(plain(1, false, {}));
    ASSERT_EQ(splitter.split(packet), Status::ok);
    ASSERT_EQ(copy(splitter.metadata()), metadata);
    ASSERT_EQ(splitter.stream_count(), config.streams());
    for (int i = 0; i < config.streams(); ++i) ASSERT_EQ(copy(splitter.plain_packet(i)), inner[i]);
    ASSERT_EQ(has_sound(packet, 1), mix.size() > 1);

    packet.resize(std::max(opus_packet_unpad(packet.data(), std::ssize(packet)), 0));
    ASSERT_EQ(packet, mix);
  }
}

TEST(PlainPacket, PadsToAnySize) {
  PacketSplitter splitter(plain(1));
  for (size_t size = 11; size < 800; ++size) {
    const Buffer packet = join({0xfc}, {{0xf8, 1, 2}}, {0xaa}, size);
    ASSERT_EQ(packet.size(), size);
    ASSERT_EQ(splitter.split(packet), Status::ok);
    ASSERT_EQ(copy(splitter.plain_packet(0)), (Buffer{0xf8, 1, 2}));
  }
}

TEST(PlainPacket, TheMixIsAStreamOnlyIfItIsTheStereoPair) {
  const Buffer mix = {0xfc, 7}, slot = {0xf8, 1};
  const Buffer packet = join(mix, {slot}, {0});
  PacketSplitter apart(plain(2)), paired(plain(2, true));
  ASSERT_EQ(apart.split(packet), Status::ok);
  ASSERT_EQ(apart.stream_count(), 1);
  EXPECT_EQ(copy(apart.plain_packet(0)), slot);
  ASSERT_EQ(paired.split(packet), Status::ok);
  ASSERT_EQ(paired.stream_count(), 2);
  EXPECT_EQ(copy(paired.plain_packet(0)), mix);
  EXPECT_EQ(copy(paired.plain_packet(1)), slot);
}

TEST(PlainPacket, HoldsFromNoInnerPacketsToTheMostOfTheLink) {
  for (const bool stereo : {false, true}) {
    PacketSplitter splitter(plain(2, stereo));
    for (int streams = stereo ? 1 : 0; streams <= 6; ++streams) {
      const Buffer packet = join({0xfc}, std::vector(streams - (stereo ? 1 : 0), Buffer{0xf8}), {});
      EXPECT_EQ(splitter.split(packet), streams <= 4 ? Status::ok : Status::bad_framing);
      EXPECT_EQ(splitter.stream_count(), std::min(streams, 5));
    }
  }
}

TEST(PlainPacket, NamesWhatIsWrong) {
  PacketSplitter splitter(plain(2));
  const auto split = [&](const Buffer& padding) { return splitter.split(with_padding(padding)); };
  EXPECT_EQ(split({0xf5, 1, 9, 0xf5, 2, 0xf8, 0, 0xf4, 0xf8}), Status::ok);
  EXPECT_EQ(splitter.stream_count(), 1);

  EXPECT_EQ(splitter.split({}), Status::bad_framing);
  EXPECT_EQ(splitter.split(Buffer{0xfc, 1, 2}), Status::no_slots);
  EXPECT_EQ(split({0xf4, 9, 0xf4}), Status::no_slots);
  EXPECT_EQ(split({0xf5, 1, 9}), Status::no_slots);
  EXPECT_EQ(split({0xf5, 9, 9, 0xf4}), Status::no_slots);
  EXPECT_EQ(split({0xf5, 1, 9, 0x01, 0xf4}), Status::no_slots);
  EXPECT_EQ(split({0xf5, 1, 9, 0xf5, 3, 0xf8, 0}), Status::no_slots);
  EXPECT_EQ(split({0xf5, 1, 9, 0xf4, 0xf8, 2, 1}), Status::bad_framing);
  EXPECT_EQ(split({0xf5, 1, 9, 0xf4, 0xf8, 0, 0xf8}), Status::bad_framing);
  EXPECT_EQ(split({0xf5, 1, 9, 0xf4, 0xf0, 0}), Status::bad_duration);
  EXPECT_EQ(splitter.split(join({0xfd}, {}, {9})), Status::bad_duration);
}

TEST(PlainPacket, HasTheHeaderOfPlainStereoWhateverItsSlots) {
  const OpusHead head = OpusHead::for_stream(plain(1), kSampleRate);
  EXPECT_EQ(write_opus_head(head), (Buffer{'O', 'p', 'u', 's', 'H', 'e', 'a', 'd', 1, 2, 0xd0, 2,
                                           0x80, 0xbb, 0, 0, 0, 0, 0}));
  StreamConfig pair = plain(2, true);
  EXPECT_TRUE(head.carries(plain(4)));
  EXPECT_TRUE(head.carries(pair));
  pair.version = 2;
  EXPECT_FALSE(head.carries(pair));
  EXPECT_FALSE(OpusHead::for_stream(pair, kSampleRate).carries(plain(2, true)));
}

Buffer metadata_of(const PacketHeader& header) {
  MetadataWriter writer;
  return copy(writer.write(header, {}));
}

// Read as the first of several streams, such a frame is empty, and followed by that metadata.
Buffer frame_that_imitates(uint8_t toc, const PacketHeader& header) {
  Buffer packet = {toc, 0, 0xf4};
  std::ranges::copy(metadata_of(header), std::back_inserter(packet));
  return packet;
}

TEST(Probe, IsNotMisledByTheBytesOfAMix) {
  StreamConfig older = plain(3), newer = plain(3);
  older.version = 2;
  newer.version = kFormatVersion + 1;
  for (const StreamConfig& imitated : {older, newer}) {
    const Buffer mix = frame_that_imitates(0xfc, {true, imitated});
    PacketHeader header;
    EXPECT_EQ(probe_packet(join(mix, {{0xf8}}, metadata_of({false, plain(1)})), header),
              Status::needs_key);
    ASSERT_EQ(probe_packet(join(mix, {{0xf8}}, metadata_of({true, plain(1)})), header), Status::ok);
    EXPECT_EQ(header.config, plain(1));
    EXPECT_TRUE(header.mix);
  }
}

TEST(Probe, NamesANewerVersionButTakesNoPredictedPacketForOne) {
  StreamConfig older = plain(1), newer = plain(1);
  older.version = 2;
  newer.version = kFormatVersion + 1;
  PacketHeader header;
  EXPECT_EQ(probe_packet(join({0xfc}, {}, metadata_of({true, newer})), header),
            Status::unsupported_version);
  EXPECT_EQ(header.config.version, newer.version);

  const Buffer slot = frame_that_imitates(0xf8, {true, newer});
  Buffer packet;
  join_packet(std::vector<Bytes>{slot}, metadata_of({false, older}), packet);
  EXPECT_EQ(probe_packet(packet, header), Status::needs_key);
}

}  // namespace
}  // namespace bearing
