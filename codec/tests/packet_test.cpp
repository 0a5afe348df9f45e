#include <gtest/gtest.h>
#include <opus.h>

#include <random>

#include "codec/format/ogg_writer.h"
#include "codec/format/packet.h"

namespace bearing {
namespace {

using Buffer = std::vector<uint8_t>;

Buffer copy(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

Buffer join(const std::vector<Buffer>& streams, const Buffer& metadata, size_t min_bytes = 0) {
  Buffer packet;
  join_packet(std::vector<Bytes>(streams.begin(), streams.end()), metadata, packet, min_bytes);
  return packet;
}

StreamConfig low_delay(int slots) { return {{}, Framing::low_delay(), slots}; }

// A 40 ms CELT packet as libopus frames it, with frames of the given sizes.
Buffer two_frames(size_t first, size_t second) {
  Buffer a(1 + first, 0xf8);
  Buffer b(1 + second, 0x55);
  b[0] = a[0];
  OpusRepacketizer* repacketizer = opus_repacketizer_create();
  EXPECT_EQ(opus_repacketizer_cat(repacketizer, a.data(), std::ssize(a)), OPUS_OK);
  EXPECT_EQ(opus_repacketizer_cat(repacketizer, b.data(), std::ssize(b)), OPUS_OK);
  Buffer packet(a.size() + b.size() + 2);
  packet.resize(opus_repacketizer_out(repacketizer, packet.data(), std::ssize(packet)));
  opus_repacketizer_destroy(repacketizer);
  return packet;
}

TEST(Packet, MetadataIsAnExtensionOfTheFirstStream) {
  const Buffer stream = {0xf8, 0xff, 0xfe};
  EXPECT_EQ(join({stream}, {0xaa, 0xbb}), (Buffer{0xfb, 0x41, 3, 0xff, 0xfe, 0xf4, 0xaa, 0xbb}));
  EXPECT_EQ(join({stream, {0xf8}}, {0xaa, 0xbb}),
            (Buffer{0xfb, 0x41, 3, 2, 0xff, 0xfe, 0xf4, 0xaa, 0xbb, 0xf8}));
}

TEST(Packet, SplitUndoesJoinWithinTheOverheadBound) {
  std::mt19937 random(1);
  const std::array<size_t, 8> sizes = {0, 0, 1, 40, 251, 252, 600, 1275};
  for (size_t metadata_bytes = 0; metadata_bytes < 600; ++metadata_bytes) {
    const int count = 1 + static_cast<int>(random() % 4);
    std::vector<Buffer> streams;
    size_t total = 0;
    size_t largest = 0;
    for (int i = 0; i < count; ++i) {
      streams.push_back(two_frames(sizes[random() % sizes.size()], sizes[random() % sizes.size()]));
      total += streams.back().size();
      largest = std::max(largest, streams.back().size());
    }
    const Buffer metadata(metadata_bytes, 0xff);
    const Buffer packet = join(streams, metadata);
    ASSERT_LE(packet.size(),
              total + max_join_overhead({{}, Framing::standard(), count}, metadata_bytes, total));

    PacketSplitter splitter({{}, Framing::standard(), count});
    ASSERT_EQ(splitter.split(packet), Status::ok);
    ASSERT_EQ(copy(splitter.metadata()), metadata);
    for (int i = 0; i < count; ++i) {
      ASSERT_EQ(copy(splitter.plain_packet(i)), streams[i]);
      ASSERT_EQ(splitter.is_empty(i), streams[i].size() == 1);
    }
    Buffer unpadded = packet;
    ASSERT_GT(opus_multistream_packet_unpad(unpadded.data(), std::ssize(unpadded), count), 0);
  }
}

TEST(Packet, PadsToAnySize) {
  PacketSplitter splitter(low_delay(2));
  for (size_t size = 10; size < 800; ++size) {
    const Buffer packet = join({{0xf8, 1, 2}, {0xf8}}, {0xaa, 0xbb}, size);
    ASSERT_EQ(packet.size(), size);
    ASSERT_EQ(splitter.split(packet), Status::ok);
    ASSERT_EQ(copy(splitter.metadata()), (Buffer{0xaa, 0xbb}));
  }
}

TEST(Packet, DropsThePaddingOfItsStreams) {
  Buffer padded = {0xf8, 1, 2, 0, 0, 0, 0, 0};
  ASSERT_EQ(opus_packet_pad(padded.data(), 3, std::ssize(padded)), OPUS_OK);
  EXPECT_EQ(join({padded, padded}, {7}), join({{0xf8, 1, 2}, {0xf8, 1, 2}}, {7}));
}

TEST(Packet, SkipsOtherExtensions) {
  const Buffer packet = {0xfb, 0x41, 13,   0x01, 0x06, 0x07, 0xf4, 0xfd,
                         2,    0xf4, 0xf4, 0xf5, 1,    9,    0,    0};
  Bytes metadata;
  ASSERT_EQ(find_metadata(packet, 1, metadata), Status::ok);
  EXPECT_EQ(copy(metadata), Buffer{9});
}

// The repeated payloads of the second frame look like our extension.
TEST(Packet, SkipsRepeatedExtensions) {
  const auto metadata_in = [](const Buffer& padding) {
    Buffer packet = {0xfb, 0x42, static_cast<uint8_t>(padding.size())};
    packet.insert(packet.end(), padding.begin(), padding.end());
    Bytes metadata;
    return find_metadata(packet, 1, metadata) == Status::ok ? copy(metadata) : Buffer{};
  };
  EXPECT_EQ(metadata_in({0x07, 1, 0x41, 1, 2, 0x05, 0xf4, 2, 0xf4, 0xf4, 0xf4, 9}), Buffer{9});
  EXPECT_EQ(metadata_in({0x07, 1, 0x05, 0xf4, 0x09, 1, 0x05, 0xf4, 0xf4, 9}), Buffer{9});
  EXPECT_EQ(metadata_in({0x07, 1, 0x03, 0, 0x01, 0x05, 0xf4, 0xf4, 9}), Buffer{9});
  EXPECT_EQ(metadata_in({0x07, 1, 0x02, 0x07, 1, 0x05, 0xf4, 9}), Buffer{9});  // no later frame
  EXPECT_EQ(metadata_in({0x41, 1, 2, 0x04, 0xf4, 9}), Buffer{});  // a payload to the end
}

TEST(Packet, NamesWhatIsWrong) {
  PacketSplitter splitter(low_delay(2));
  EXPECT_EQ(splitter.split({}), Status::bad_framing);
  EXPECT_EQ(splitter.split(Buffer{0xf8, 5, 1}), Status::bad_framing);
  EXPECT_EQ(splitter.split(Buffer{0xf8, 0}), Status::bad_framing);
  EXPECT_EQ(splitter.split(Buffer{0xf8, 0, 0xfb, 0}), Status::bad_framing);
  EXPECT_EQ(splitter.split(Buffer{0xf8, 0, 0xf9}), Status::bad_duration);
  EXPECT_EQ(splitter.split(Buffer{0xf8, 0, 0xf8}), Status::no_metadata);
  EXPECT_EQ(splitter.split(Buffer{0xfb, 0x41, 2, 0, 0xf5, 9, 0xf8}), Status::truncated_metadata);
}

TEST(OpusHeaders, HeadLockedPairIsTheFirstStreamAndTheLastChannels) {
  const StreamConfig config{{1, 1, true}, Framing::standard(), 3};
  const OpusHead head = OpusHead::for_stream(config, 44100);
  EXPECT_EQ(head.mapping, (Buffer{2, 3, 4, 0, 1}));
  EXPECT_TRUE(head.carries(config));
  EXPECT_FALSE(head.carries(low_delay(4)));
  const Buffer packet = write_opus_head(head);
  EXPECT_EQ(read_opus_head(packet), head);
  EXPECT_FALSE(read_opus_head(Bytes(packet).first(packet.size() - 1)));
}

TEST(OpusHeaders, TagsSurvive) {
  const Buffer packet = write_opus_tags({{"Title", "a=\xc3\xa9"}});
  EXPECT_EQ(read_opus_tags(packet), (Tags{{"TITLE", "a=\xc3\xa9"}}));
  EXPECT_FALSE(read_opus_tags(Bytes(packet).first(packet.size() - 1)));
  EXPECT_THROW(write_opus_tags({{"A=B", ""}}), Error);
}

// The pages of 100 packets of 40 ms with a key every 24. Packets from the 50th on hold `fill`.
std::vector<Buffer> pages_of(Paging paging, uint8_t fill) {
  std::vector<Buffer> pages;
  OggWriter writer(OpusHead::for_stream({}, kSampleRate), {}, paging,
                   [&](Bytes page) { pages.push_back(copy(page)); });
  for (int i = 0; i < 100; ++i) {
    writer.write(Buffer(400, i < 50 ? 0 : fill), int64_t{1920} * (i + 1), i % 24 == 0, i == 99);
    if (paging == Paging::live) {
      EXPECT_EQ(pages.size(), 3 + i);
    }
  }
  return pages;
}

TEST(OggWriter, PagesStartAtKeyPacketsOrLeaveAtOnce) {
  const std::vector<Buffer> pages = pages_of(Paging::file, 0);
  ASSERT_EQ(pages.size(), 2 + 5);
  EXPECT_EQ(pages[3].size(), kOggPageHeaderBytes + 24 * (400 + ogg_lacing_bytes(400)));
  EXPECT_EQ(pages_of(Paging::live, 0).size(), 2 + 100);
}

TEST(OggWriter, SerialNumberFollowsTheContent) {
  EXPECT_EQ(pages_of(Paging::file, 1), pages_of(Paging::file, 1));
  EXPECT_NE(pages_of(Paging::file, 1)[0], pages_of(Paging::file, 2)[0]);
}

TEST(OggWriter, SerialNumbersDifferAfterAnOpeningSilence) {
  const auto first_page = [](uint8_t sound, bool live) {
    Buffer first;
    OggWriter writer(OpusHead::for_stream({}, kSampleRate), {}, Paging::file, [&](Bytes page) {
      if (first.empty()) first = copy(page);
    });
    for (int i = 0; i < 1000; ++i) {
      writer.write(Buffer(20, i < 900 ? 0 : sound + i), int64_t{1920} * (i + 1), i % 24 == 0,
                   i == 999);
      if (live) writer.flush();
    }
    return first;
  };
  EXPECT_EQ(first_page(1, false), first_page(1, false));
  EXPECT_NE(first_page(1, false), first_page(2, false));
  EXPECT_NE(first_page(1, true), first_page(1, true));
}

}  // namespace
}  // namespace bearing
