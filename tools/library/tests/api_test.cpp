#include <cstring>
#include <random>
#include <thread>

#include "tools/lab/measure/probes.h"
#include "tools/library/tests/helpers.h"

namespace bearing::test {
namespace {

constexpr int kSecond = BEARING_SAMPLE_RATE;

const Audio& noise() {
  static const Audio audio = first_order({.place = {60, 20}}, 1.1f);
  return audio;
}

Audio tone(float hz, float duration_s) {
  return first_order({.sound = sim::Sound::tone, .tone_hz = hz}, duration_s);
}

Audio click_at(int frame, int frames) {
  Audio audio = Audio::silence(4, frames);
  audio.at(frame, 0) = audio.at(frame, 3) = 0.5f;
  return audio;
}

int loudest_frame(const Audio& audio) {
  const std::vector<float> w = audio.channel(0);
  return static_cast<int>(std::ranges::max_element(w) - w.begin());
}

float largest_step(const Audio& audio) {
  float largest = 0;
  for (int frame = 1; frame < audio.frames(); ++frame) {
    largest = std::max(largest, std::abs(audio.at(frame, 0) - audio.at(frame - 1, 0)));
  }
  return largest;
}

void append(Audio& audio, const Audio& more) {
  audio.samples.insert(audio.samples.end(), more.samples.begin(), more.samples.end());
}

// With the pre-skip. An empty packet is lost.
Audio decode_packets(const Chunks& packets, const Sizes& frames = always(4096)) {
  const auto decoder = make_decoder(packets.front(), "ambix:1");
  Audio audio{4, {}};
  for (const Buffer& packet : packets) {
    const uint8_t* bytes = packet.empty() ? nullptr : packet.data();
    while (bearing_decoder_send(decoder.get(), bytes, packet.size()) == BEARING_AGAIN) {
      Audio piece = Audio::silence(4, static_cast<int>(frames()));
      const int64_t got =
          bearing_decoder_read(decoder.get(), piece.samples.data(), piece.samples.size());
      append(audio, piece.excerpt(0, static_cast<int>(got)));
    }
  }
  Audio last = Audio::silence(4, kSecond / 10);
  const int64_t got = bearing_decoder_read(decoder.get(), last.samples.data(), last.samples.size());
  append(audio, last.excerpt(0, static_cast<int>(got)));
  return audio;
}

// Pushes and reads by turns.
Audio decode_pushed(const Buffer& bytes, const Sizes& sizes) {
  auto settings = sized<bearing_stream_settings>();
  settings.push_capacity_bytes = 1000;
  const auto stream = open_stream(make_output("ambix:1").get(), settings);
  std::span rest = bytes;
  const auto push = [&] {
    rest = rest.subspan(
        bearing_stream_push(stream.get(), rest.data(), std::min(sizes(), rest.size())));
    if (rest.empty()) bearing_stream_push_end(stream.get());
  };
  Audio audio{4, {}};
  for (bearing_result link = BEARING_AGAIN; link == BEARING_AGAIN || link == BEARING_OK;) {
    push();
    link = bearing_stream_next_link(stream.get());
    while (link == BEARING_OK) {
      Audio piece = Audio::silence(4, static_cast<int>(sizes()));
      const int64_t got =
          bearing_stream_read(stream.get(), piece.samples.data(), piece.samples.size());
      if (got == BEARING_AGAIN)
        push();
      else if (got > 0)
        append(audio, piece.excerpt(0, static_cast<int>(got)));
      else if (piece.frames() > 0)
        break;
    }
  }
  return audio;
}

TEST(Timing, EveryOutputIsAsLongAsTheInput) {
  std::vector<Owned<bearing_output>> outputs;
  for (const char* target : {"binaural", "ambix:3", "fuma:1", "5.1", "ortf", "ab", "uhj", "mono",
                             "array:tetra", "transport"}) {
    outputs.push_back(make_output(target));
  }
  for (const int frames : {0, 1, 479, 480, 481, 959, 960, 961, 48001}) {
    const Chunks pages = encode(noise().excerpt(0, frames));
    for (const auto& output : outputs) {
      EXPECT_EQ(read(loaded_stream(pages, output.get()).get(), 2 * kSecond).frames(), frames);
    }
  }
}

TEST(Timing, AClickKeepsItsPlace) {
  EXPECT_NEAR(loudest_frame(decode(encode(click_at(10000, 20000)), "ambix:1")), 10000, 1);
}

TEST(Timing, HalvesThatAreCodedApartJoinSmoothly) {
  const Audio whole = tone(440, 1);
  const int cut = 24013;
  Audio audio = decode(encode(whole.excerpt(0, cut)), "ambix:1");
  append(audio, decode(encode(whole.excerpt(cut, kSecond - cut)), "ambix:1"));
  ASSERT_EQ(audio.frames(), kSecond);
  EXPECT_LT(largest_step(audio.excerpt(cut - 1000, 2000)), 2 * largest_step(whole));
}

TEST(Timing, TheStatedDelayIsTheLongestWait) {
  for (const int low_delay : {0, 1}) {
    auto settings = coding(BEARING_CONTAINER_NONE);
    settings.low_delay = low_delay;
    Chunks packets;
    const auto encoder = make_encoder(settings, packets);
    auto format = sized<bearing_format>();
    ASSERT_EQ(bearing_encoder_get_format(encoder.get(), &format), BEARING_OK);

    // The frame that waits longest is the first to come out of a block.
    const int click = 5 * format.block_frames - format.pre_skip_frames;
    Audio input = click_at(click, kSecond / 2);
    std::vector<int> frames_in;  // when each packet came
    for (int frame = 0; frame < input.frames(); ++frame) {
      ASSERT_EQ(bearing_encoder_write(encoder.get(), &input.at(frame, 0), 4), BEARING_OK);
      frames_in.resize(packets.size(), frame + 1);
    }
    const int heard = loudest_frame(decode_packets(packets));
    EXPECT_EQ(heard - click, format.pre_skip_frames);
    EXPECT_EQ(frames_in[heard / format.block_frames] - click, format.delay_frames);
  }
}

TEST(BlockSize, ChangesNoPacketAndNoSample) {
  const Chunks packets = encode(noise(), coding(BEARING_CONTAINER_NONE));
  const Chunks pages = encode(noise());
  const Audio straight = decode(pages, "ambix:1");
  Audio twice = straight;
  append(twice, straight);
  std::mt19937 random(1);
  const Sizes any = [&] { return random() % 4 == 0 ? 0 : random() % 3000; };
  for (const Sizes& sizes : {always(1), always(64), always(735), always(4096), any}) {
    EXPECT_TRUE(encode(noise(), coding(BEARING_CONTAINER_NONE), sizes) == packets);
    EXPECT_TRUE(decode_packets(packets, sizes).excerpt(1440, straight.frames()).samples ==
                straight.samples);
    EXPECT_TRUE(decode_pushed(joined({joined(pages), joined(pages)}), sizes).samples ==
                twice.samples);
  }
}

TEST(Loss, OnePacketInTwentyLeavesNoClicks) {
  const Audio input =
      first_order({.sound = sim::Sound::tone, .place = {60, 20}, .tone_hz = 440}, 8);
  auto settings = coding(BEARING_CONTAINER_NONE);
  settings.all_key = 1;
  Chunks packets = encode(input, settings);
  const Audio clean = decode_packets(packets);
  std::mt19937 random(1);
  for (Buffer& packet : std::span(packets).subspan(1)) {
    if (random() % 20 == 0) packet.clear();
  }
  ASSERT_GE(std::ranges::count(packets, Buffer{}), 8);
  const Audio lossy = decode_packets(packets);
  ASSERT_EQ(lossy.frames(), clean.frames());
  const Audio steady = lossy.excerpt(kSecond / 10, 78 * kSecond / 10);
  EXPECT_LT(largest_step(steady), 2 * largest_step(input));
  EXPECT_NEAR(level_db(steady), level_db(input), 1);
  EXPECT_LT(angle_between_deg(intensity_direction(steady), direction_from(60, 20)), 5);
}

TEST(Pose, IsHeardInFullWithin20Milliseconds) {
  const Chunks pages = encode(noise());
  const auto output = make_output("binaural");
  const auto turned = loaded_stream(pages, output.get());
  turn(bearing_stream_controls(turned.get()), 90);
  const Audio expected = read(turned.get(), kSecond);
  for (const int when : {9600, 9601, 9840, 10079}) {
    const auto stream = loaded_stream(pages, output.get());
    EXPECT_GT(difference_db(expected.excerpt(0, when), read(stream.get(), when)), -6);
    std::thread([&] { turn(bearing_stream_controls(stream.get()), 90); }).join();
    read(stream.get(), kSecond / 50);
    EXPECT_LT(difference_db(expected.excerpt(when + kSecond / 50, 480), read(stream.get(), 480)),
              -100);
  }
}

TEST(Pose, ASweepAndAJumpLeaveNoClicks) {
  const Chunks pages = encode(tone(200, 2));
  const Audio still = decode(pages, "binaural");
  const auto stream = loaded_stream(pages, nullptr);
  const int window = kSecond / 50;
  Audio moving{2, {}};
  for (int update = 0; update < 100; ++update) {
    const float swept_deg = 7.2f * static_cast<float>(std::min(update, 70));
    turn(bearing_stream_controls(stream.get()),
         std::remainder(swept_deg + (update < 80 ? 0.0f : 90.0f), 360.0f));
    append(moving, read(stream.get(), window));
  }
  for (int first = 5 * window; first < 95 * window; first += window / 4) {
    for (const int ear : {0, 1}) {
      const auto highs_db = [&](const Audio& audio) {
        return band_level_db(audio.excerpt(first, window), ear, 2000, 24000);
      };
      ASSERT_LT(highs_db(moving), std::max(level_db(still, ear) - 50, highs_db(still) + 3))
          << first;
    }
  }
}

TEST(Stream, TakesBytesAndPosesFromOtherThreads) {
  const Chunks pages = encode(noise(), coding(BEARING_CONTAINER_OGG_LIVE));
  auto settings = sized<bearing_stream_settings>();
  settings.push_capacity_bytes = 4000;
  const auto stream = open_stream(make_output("ambix:1").get(), settings);
  std::thread network([&, bytes = joined(pages)] {
    for (std::span rest = bytes; !rest.empty(); std::this_thread::yield()) {
      rest = rest.subspan(bearing_stream_push(stream.get(), rest.data(), rest.size()));
      turn(bearing_stream_controls(stream.get()), static_cast<float>(rest.size()));
    }
    bearing_stream_push_end(stream.get());
  });
  while (bearing_stream_next_link(stream.get()) == BEARING_AGAIN) std::this_thread::yield();
  Audio audio = Audio::silence(4, 2 * kSecond);
  int64_t frames = 0;
  while (const int64_t got = bearing_stream_read(stream.get(), &audio.samples[4 * frames], 400)) {
    if (got > 0)
      frames += got;
    else
      std::this_thread::yield();
  }
  network.join();
  ASSERT_EQ(frames, noise().frames());
  EXPECT_LT(difference_db(decode(pages, "ambix:1").first_channels(1),
                          audio.excerpt(0, noise().frames()).first_channels(1)),
            -90);
}

TEST(Stream, DescribesItself) {
  const std::array<const char*, 2> tags = {"title=A=B", nullptr};
  auto settings = coding();
  settings.tags = tags.data();
  settings.slots = 2;
  const auto stream = loaded_stream(encode(noise(), settings), nullptr);
  read(stream.get(), 5000);
  const bearing_stream_info info = info_of(stream.get());
  EXPECT_EQ(info.position, 5000);
  EXPECT_EQ(info.block_position, 3 * 1920 - 1440);
  EXPECT_EQ(info.duration_frames, -1);
  EXPECT_EQ(bearing_stream_seek(stream.get(), 0), BEARING_ERROR_ARGUMENT);

  const char* name = nullptr;
  const char* value = nullptr;
  ASSERT_EQ(bearing_stream_get_tag(stream.get(), 0, &name, &value), BEARING_OK);
  EXPECT_STREQ(name, "TITLE");
  EXPECT_STREQ(value, "A=B");
  EXPECT_EQ(bearing_stream_get_tag(stream.get(), 1, &name, &value), BEARING_END);

  auto band = sized<bearing_band>();
  ASSERT_EQ(bearing_stream_get_band(stream.get(), 8, &band), BEARING_OK);
  ASSERT_GE(band.count, 1);
  EXPECT_LT(angle_between_deg(direction_from(band.azimuth_deg[0], band.elevation_deg[0]),
                              direction_from(60, 20)),
            5);
  EXPECT_EQ(bearing_stream_get_band(stream.get(), BEARING_BANDS, &band), BEARING_ERROR_ARGUMENT);
}

TEST(Packets, TellWhenADecoderMustChange) {
  auto settings = coding(BEARING_CONTAINER_NONE);
  const Chunks first = encode(noise().excerpt(0, 4000), settings);
  settings.low_delay = 1;
  const Chunks second = encode(noise().excerpt(0, 4000), settings);
  const auto decoder = make_decoder(first[0], "mono");
  const auto must_change = [&](const Buffer& packet) {
    return bearing_decoder_must_change(decoder.get(), packet.data(), packet.size());
  };
  EXPECT_EQ(must_change(first[0]), 0);
  EXPECT_EQ(must_change(first[1]), 0);
  EXPECT_EQ(must_change(second[0]), 1);
}

TEST(Boundary, StructsMayBeOlderOrNewer) {
  const Buffer key = encode(noise().excerpt(0, 1), coding(BEARING_CONTAINER_NONE)).front();
  auto older = sized<bearing_format>();
  older.size = offsetof(bearing_format, block_frames);
  older.block_frames = -1;
  EXPECT_EQ(bearing_packet_get_format(key.data(), key.size(), &older), BEARING_OK);
  EXPECT_EQ(older.order, 1);
  EXPECT_EQ(older.block_frames, -1);

  struct {
    bearing_mix mix;
    int64_t added;
  } newer{};
  const auto decoder = make_decoder(key, "mono");
  bearing_controls* controls = bearing_decoder_controls(decoder.get());
  EXPECT_EQ(bearing_set_mix(controls, &newer.mix), BEARING_ERROR_ARGUMENT);
  newer.mix.size = sizeof newer;
  EXPECT_EQ(bearing_set_mix(controls, &newer.mix), BEARING_OK);
  newer.added = 1;
  EXPECT_EQ(bearing_set_mix(controls, &newer.mix), BEARING_ERROR_ARGUMENT);
}

TEST(Boundary, JunkInTheOldPaddingIsNoField) {
  const Chunks pages = encode(noise());
  const auto heard = [&](int filler) {
    const auto stream = loaded_stream(pages, make_output("ambix:1").get());
    bearing_mix mix;
    std::memset(&mix, filler, sizeof mix);
    mix.size = offsetof(bearing_mix, band_balance);  // release 1's
    mix.gain_db = mix.balance = mix.source_distance_m = 0.5f;
    auto pose = sized<bearing_pose>();
    pose.padding = mix.padding;
    EXPECT_EQ(bearing_set_mix(bearing_stream_controls(stream.get()), &mix), BEARING_OK);
    EXPECT_EQ(bearing_set_pose(bearing_stream_controls(stream.get()), &pose), BEARING_OK);
    return read(stream.get(), 4000).samples;
  };
  EXPECT_EQ(heard(0xC7), heard(0));
}

TEST(Layout, SetsTheOrderAndMustFitTheChannels) {
  auto settings = coding();
  settings.channels = 12;
  settings.layout = "7.1.4";
  Chunks chunks;
  auto format = sized<bearing_format>();
  ASSERT_EQ(bearing_encoder_get_format(make_encoder(settings, chunks).get(), &format), BEARING_OK);
  EXPECT_EQ(format.order, 4);

  settings.write = [](void*, const bearing_chunk*) { return 0; };
  for (const char* layout : {"5.1", "9.9", "L,Q"}) {
    settings.layout = layout;
    bearing_encoder* encoder = nullptr;
    EXPECT_EQ(bearing_encoder_create(&settings, &encoder), BEARING_ERROR_ARGUMENT) << layout;
  }
}

TEST(Boundary, FailuresAreResultsWithAMessage) {
  auto settings = coding();
  settings.channels = 5;
  settings.write = [](void*, const bearing_chunk*) -> int { throw 1; };
  bearing_encoder* encoder = nullptr;
  EXPECT_EQ(bearing_encoder_create(&settings, &encoder), BEARING_ERROR_ARGUMENT);
  EXPECT_TRUE(std::string(bearing_last_error()).starts_with("5 channels")) << bearing_last_error();
  settings.channels = 4;
  ASSERT_EQ(bearing_encoder_create(&settings, &encoder), BEARING_OK);
  EXPECT_EQ(bearing_encoder_write(encoder, noise().samples.data(), 3), BEARING_ERROR_ARGUMENT);
  EXPECT_EQ(bearing_encoder_finish(encoder), BEARING_ERROR_IO);
  EXPECT_EQ(bearing_encoder_finish(encoder), BEARING_ERROR_ARGUMENT);
  bearing_encoder_destroy(encoder);

  const Buffer plain_opus = {0xf8, 0xff, 0xfe};
  bearing_decoder* decoder = nullptr;
  EXPECT_EQ(bearing_decoder_create(plain_opus.data(), 3, nullptr, &decoder), BEARING_ERROR_STREAM);
  const Buffer later = {0xfb, 0x41, 3, 0xf4, 0x80 | 'B', 9};
  EXPECT_EQ(bearing_decoder_create(later.data(), 6, nullptr, &decoder), BEARING_ERROR_VERSION);
  EXPECT_EQ(bearing_decoder_read(nullptr, nullptr, 0), BEARING_ERROR_ARGUMENT);

  auto io = sized<bearing_stream_settings>();
  io.read = [](void*, uint8_t*, size_t) -> int64_t { return BEARING_ERROR_IO; };
  EXPECT_EQ(bearing_stream_next_link(open_stream(nullptr, io).get()), BEARING_ERROR_IO);
  io.read = [](void*, uint8_t*, size_t) -> int64_t { return 0; };
  EXPECT_EQ(bearing_stream_next_link(open_stream(nullptr, io).get()), BEARING_ERROR_STREAM);
}

}  // namespace
}  // namespace bearing::test
