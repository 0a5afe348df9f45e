#include <gtest/gtest.h>

#include <random>

#include "codec/format/ogg_writer.h"
#include "decoder/ogg/ogg_reader.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/stream_reader.h"
#include "encoder/encoder.h"
#include "encoder/input/ambisonic_input.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/scene.h"

namespace bearing {
namespace {

using Buffer = std::vector<uint8_t>;
using Pages = std::vector<Buffer>;
using Kind = Warning::Kind;

constexpr int64_t kSecond = kSampleRate;
constexpr int kChannels = 4;

// A link before it is put on pages.
struct Coded {
  struct Entry {
    Buffer bytes;
    int64_t end_position;
    bool key;
  };

  OpusHead head;
  std::vector<Entry> packets;

  [[nodiscard]] Pages pages(Paging paging = Paging::file, const Tags& tags = {}) const {
    Pages result;
    OggWriter writer(head, tags, paging,
                     [&](Bytes page) { result.emplace_back(page.begin(), page.end()); });
    for (const Entry& packet : packets) {
      writer.write(packet.bytes, packet.end_position, packet.key, &packet == &packets.back());
    }
    return result;
  }
};

Coded encode(double duration_s, Framing framing = Framing::standard(), int input_rate = kSampleRate,
             int length_correction = 0) {
  const Audio audio =
      sim::simulate({.duration_s = static_cast<float>(duration_s),
                     .sources = {{.sound = sim::Sound::noise, .place = {60, 20}, .level_db = -20},
                                 {.sound = sim::Sound::pink, .place = {-100, 0}, .level_db = -26}}},
                    sim::ambisonics(1));
  Coded coded;
  Encoder encoder(
      std::make_unique<AmbisonicInput>(SceneShape::full(1), framing),
      {.bitrate = 48000, .sources = 1}, [&](const EncodedPacket& packet) {
        coded.packets.push_back(
            {{packet.bytes.begin(), packet.bytes.end()}, packet.end_position, packet.key});
      });
  coded.head = OpusHead::for_stream(encoder.config(), input_rate);
  encoder.write(audio.samples);
  encoder.finish(length_correction);
  return coded;
}

const Coded& ten_seconds() {
  static const Coded coded = encode(10);
  return coded;
}

// The whole seconds of ten_seconds(), over and over.
Coded repeated(int times) {
  Coded coded{ten_seconds().head, {}};
  for (int i = 0; i < times * 250; ++i) {
    coded.packets.push_back(ten_seconds().packets[i % 250]);
    coded.packets.back().end_position = int64_t{i + 1} * Framing::standard().block();
  }
  return coded;
}

Buffer joined(const Pages& pages) {
  Buffer bytes;
  for (const Buffer& page : pages) bytes.insert(bytes.end(), page.begin(), page.end());
  return bytes;
}

// Counts what is read, and can pose as a pipe.
class TestSource final : public ByteSource {
 public:
  TestSource(Buffer bytes, bool seekable) : bytes_(std::move(bytes)), seekable_(seekable) {}

  size_t read(std::span<uint8_t> buffer) override {
    const size_t count = memory_.read(buffer);
    bytes_read += count;
    return count;
  }
  [[nodiscard]] std::optional<int64_t> size() const override {
    return seekable_ ? memory_.size() : std::nullopt;
  }
  void seek(int64_t offset) override { memory_.seek(offset); }

  size_t bytes_read = 0;

 private:
  Buffer bytes_;
  MemorySource memory_{bytes_};
  bool seekable_;
};

std::shared_ptr<const Output> first_order() { return std::make_shared<AmbisonicOutput>(1); }

Audio read_frames(StreamReader& reader, size_t frames) {
  Audio audio{kChannels, std::vector<float>(frames * kChannels)};
  audio.samples.resize(reader.read(audio.samples) * kChannels);
  return audio;
}

struct Played {
  Audio audio{kChannels, {}};
  std::vector<Link> links;
  std::vector<Warning> warnings;

  [[nodiscard]] std::vector<Kind> kinds() const {
    std::vector<Kind> result(warnings.size());
    std::ranges::transform(warnings, result.begin(), &Warning::kind);
    return result;
  }
};

Played play_from(const Buffer& bytes, bool seekable) {
  Played played;
  TestSource source(bytes, seekable);
  OggReader packets(source, [&](const Warning& w) { played.warnings.push_back(w); });
  StreamReader reader(packets, first_order());
  while (reader.next_link()) {
    while (!reader.link_ended()) {
      const Audio piece = read_frames(reader, 7001);
      played.audio.samples.insert(played.audio.samples.end(), piece.samples.begin(),
                                  piece.samples.end());
    }
    played.links.push_back(reader.link());
  }
  return played;
}

// A file and a pipe must give the same.
Played play(const Buffer& bytes) {
  Played file = play_from(bytes, true);
  const Played pipe = play_from(bytes, false);
  EXPECT_TRUE(file.audio.samples == pipe.audio.samples);
  EXPECT_EQ(file.kinds(), pipe.kinds());
  EXPECT_EQ(file.links.back().end(), pipe.links.back().end());
  EXPECT_EQ(file.links.back().input_frames(), pipe.links.back().input_frames());
  return file;
}

const Audio& clean() {
  static const Audio audio = play(joined(ten_seconds().pages())).audio;
  return audio;
}

// How the last second differs from that of the clean stream.
double last_second_difference_db(const Audio& audio) {
  return difference_db(clean().excerpt(9 * kSecond, kSecond),
                       audio.excerpt(audio.frames() - kSecond, kSecond));
}

std::string refusal(const Buffer& bytes) {
  try {
    play_from(bytes, false);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(StreamSeek, LandsOnTheFrameAndMatchesAStraightDecode) {
  const Buffer bytes = joined(repeated(3).pages());
  const Audio straight = play_from(bytes, false).audio;
  const int64_t length = straight.frames();
  std::vector<int64_t> targets = {0, 1, length - 1, length};
  MemorySource source(bytes);
  PageReader pages(source);
  while (const auto page = pages.next()) {
    const int64_t edge = page->granule() - Framing::standard().pre_skip();
    if (edge > 0 && edge < length) targets.insert(targets.end(), {edge - 1, edge, edge + 1});
  }
  std::mt19937 random(1);
  for (int i = 0; i < 200; ++i) targets.push_back(static_cast<int64_t>(random()) % length);

  OggReader packets(source, [](const Warning& w) { ADD_FAILURE() << describe(w); });
  StreamReader reader(packets, first_order());
  ASSERT_EQ(reader.packets().duration(), length);
  for (const int64_t target : targets) {
    reader.seek(target);
    ASSERT_EQ(reader.position(), target);
    const Audio piece = read_frames(reader, kSecond / 10);
    ASSERT_EQ(piece.frames(), std::min(kSecond / 10, length - target));
    if (target == length) continue;
    ASSERT_LT(difference_db(straight.excerpt(target, piece.frames()), piece), -60) << target;
  }
  reader.seek(5);
  EXPECT_THROW(reader.seek(length + 1), Error);
  EXPECT_THROW(reader.seek(-1), Error);
  EXPECT_EQ(reader.position(), 5);
  EXPECT_EQ(read_frames(reader, 9).samples, straight.excerpt(5, 9).samples);
}

TEST(StreamSeek, ReadsLittleOfALongFile) {
  const Buffer hour = joined(repeated(360).pages());
  TestSource source(hour, true);
  OggReader reader(source);
  EXPECT_EQ(reader.duration(), 3600 * kSecond - Framing::standard().pre_skip());
  EXPECT_LT(std::exchange(source.bytes_read, 0), hour.size() / 40);
  reader.seek(2000 * kSecond);
  const auto packet = reader.next_packet();
  ASSERT_TRUE(packet && packet->key);
  EXPECT_NEAR(packet->position, 1999.2 * kSecond, 0.5 * kSecond);
  EXPECT_LT(source.bytes_read, hour.size() / 80);
}

TEST(StreamChain, LinksKeepTheirOwnFormatLengthAndTags) {
  const Buffer first =
      joined(encode(0.5, Framing::low_delay(), 96000, -1).pages(Paging::file, {{"A", "b"}}));
  const Buffer second = joined(ten_seconds().pages());
  const Buffer chain = joined({first, second, second, first});
  const Played played = play(chain);
  ASSERT_EQ(played.links.size(), 4);
  EXPECT_TRUE(played.warnings.empty());
  EXPECT_EQ(played.audio.frames(), 21 * kSecond);
  EXPECT_EQ(played.links[0].input_frames(), 47999);
  EXPECT_EQ(played.links[3].tags, (Tags{{"A", "b"}}));
  EXPECT_TRUE(played.audio.excerpt(played.links[2].start(), 10 * kSecond).samples ==
              clean().samples);

  MemorySource source(chain);
  OggReader packets(source);
  StreamReader reader(packets, first_order());
  for (const int64_t target : {15 * kSecond, kSecond / 2, kSecond / 4, 21 * kSecond - 1000}) {
    reader.seek(target);
    EXPECT_LT(difference_db(played.audio.excerpt(target, 1000), read_frames(reader, 1000)), -60);
  }
}

TEST(StreamChain, APlainOpusLinkIsLeftOut) {
  const Coded plain{OpusHead::for_stream({}, kSampleRate), {{{0xf8}, 960, false}}};
  const Buffer ours = joined(encode(0.5).pages());
  const Played played = play(joined({ours, joined(plain.pages()), ours}));
  EXPECT_EQ(played.kinds(), std::vector{Kind::foreign_link});
  EXPECT_EQ(played.audio.frames(), kSecond);
  EXPECT_EQ(refusal(joined(plain.pages())),
            "stream: not a bearing stream: it is Opus without bearing metadata. If it was one, it "
            "has been re-encoded, which keeps the stereo mix and loses the scene; only a copy of "
            "the packets keeps both");
}

TEST(StreamDamage, ALostOrCorruptPageIsConcealed) {
  const Pages whole = ten_seconds().pages();
  for (const size_t index : {size_t{6}, whole.size() - 2}) {
    for (const int damaged_byte : {-1, 26, 500}) {
      Pages pages = whole;
      if (damaged_byte < 0) pages[index].clear();
      if (damaged_byte >= 0) pages[index][damaged_byte] ^= 0xe0;
      const Played played = play(joined(pages));
      ASSERT_EQ(played.kinds(), std::vector{Kind::lost});
      ASSERT_EQ(played.audio.frames(), clean().frames());
      EXPECT_LT(peak(played.audio), peak(clean()) * std::sqrt(2.0));
      if (index != 6) continue;
      EXPECT_EQ(describe(played.warnings[0]),
                "at 3.810 s: lost or damaged audio is concealed for 0.960 s");
      const int64_t later = played.warnings[0].position + played.warnings[0].frames + kSecond / 2;
      EXPECT_LT(
          difference_db(clean().excerpt(later, kSecond), played.audio.excerpt(later, kSecond)),
          -60);
    }
  }
}

TEST(StreamDamage, ACorruptFirstPageOrTagsKeepTheLength) {
  for (const size_t index : {0, 1, 2}) {
    Pages pages = ten_seconds().pages();
    pages[index][30] ^= 1;
    const Played played = play(joined(pages));
    EXPECT_EQ(played.audio.frames(), clean().frames()) << index;
    EXPECT_LT(last_second_difference_db(played.audio), -60);
  }
}

TEST(StreamDamage, ARunOfBadPacketsIsOneWarning) {
  Coded coded = ten_seconds();
  for (const int index : {30, 31, 32}) coded.packets[index].bytes.resize(index % 2);
  const Played played = play(joined(coded.pages()));
  EXPECT_EQ(played.kinds(), std::vector{Kind::bad_packet});
  EXPECT_EQ(played.audio.frames(), clean().frames());
}

TEST(StreamDamage, ATruncatedFileGivesEveryWholePage) {
  Pages pages = ten_seconds().pages();
  pages.resize(6);
  pages.back().resize(1000);
  const Played played = play(joined(pages));
  ASSERT_EQ(played.warnings.size(), 1);
  EXPECT_EQ(describe(played.warnings[0]), "at 2.850 s: the stream is truncated");
  EXPECT_TRUE(played.audio.samples == clean().excerpt(0, kSecond * 285 / 100).samples);

  pages.push_back(joined(encode(0.1).pages()));
  EXPECT_EQ(play(joined(pages)).audio.frames(), kSecond * 295 / 100);
}

TEST(StreamDamage, FalseGranulePositionsCauseLittleWork) {
  for (const int64_t step : {29 * kSecond, kMaxPosition, int64_t{1} << 55, -kSecond}) {
    Coded coded = ten_seconds();
    for (size_t i = 1; i < coded.packets.size(); ++i) {
      coded.packets[i].end_position += step * static_cast<int64_t>(i);
    }
    const Buffer bytes = joined(coded.pages(Paging::live));
    MemorySource source(bytes);
    OggReader reader(source);
    for (const int64_t target : {int64_t{0}, *reader.duration() / 2}) {
      reader.seek(target);
      int64_t blocks = 0;
      while (reader.next_packet()) ++blocks;
      EXPECT_LE(blocks * Framing::standard().block(), kMaxGapFrames + 5 * 11 * kSecond) << step;
    }
  }
}

TEST(StreamJoin, StartsAtAnyPageWithOrWithoutHeaders) {
  const Pages live = ten_seconds().pages(Paging::live);
  const int skipped = 170;  // not a key packet
  const int64_t length = 10 * kSecond - skipped * int64_t{Framing::standard().block()};
  Pages pages(live.begin() + 2 + skipped, live.end());

  const Played with_headers = play(joined({live[0], live[1], joined(pages)}));
  EXPECT_TRUE(with_headers.warnings.empty());
  EXPECT_EQ(with_headers.audio.frames(), length);
  EXPECT_LT(last_second_difference_db(with_headers.audio), -60);

  pages.emplace(pages.begin(), live[100].begin() + 40, live[100].end());
  const Played bare = play(joined(pages));
  EXPECT_EQ(bare.kinds(), std::vector{Kind::no_headers});
  EXPECT_TRUE(bare.audio.samples == with_headers.audio.samples);
}

TEST(StreamHeaders, LongTagsAndOutputGainAreRead) {
  Coded coded = ten_seconds();
  coded.head.gain_q8_db = -6 * 256;
  const Tags tags = {{"METADATA_BLOCK_PICTURE", std::string(300000, 'x')}};
  const Played played = play(joined(coded.pages(Paging::file, tags)));
  EXPECT_TRUE(played.links[0].tags == tags);
  EXPECT_NEAR(level_db(played.audio, 0), level_db(clean(), 0) - 6, 0.001);
}

TEST(StreamHeaders, RefusalsNameTheCause) {
  const Pages pages = ten_seconds().pages();
  EXPECT_EQ(refusal({}), "stream: it is empty");
  EXPECT_EQ(refusal(Buffer(3 << 20, 'x')), "stream: not a bearing stream: it is not Ogg Opus");
  EXPECT_EQ(refusal(joined({pages[0], pages[1]})),
            "stream: it is truncated before its first page of audio");
  EXPECT_EQ(refusal(joined(ten_seconds().pages(Paging::file, {{"A", std::string(17 << 20, 'x')}}))),
            "stream: its headers are larger than the limit of 16 MiB");
}

}  // namespace
}  // namespace bearing
