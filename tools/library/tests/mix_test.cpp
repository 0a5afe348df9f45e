// The stereo mix and the format's versions, through the C API.
#include <opus.h>

#include "tools/lab/measure/probes.h"
#include "tools/library/tests/helpers.h"

namespace bearing::test {
namespace {

const Audio& left_tone() {
  static const Audio audio =
      first_order({.sound = sim::Sound::tone, .place = {90, 0}, .tone_hz = 3000}, 0.5f);
  return audio;
}

bearing_format format_of(const Buffer& key_packet) {
  auto format = sized<bearing_format>();
  EXPECT_EQ(bearing_packet_get_format(key_packet.data(), key_packet.size(), &format), BEARING_OK);
  return format;
}

// What a plain Opus decoder makes of the packets of left_tone(), without its first and last 50 ms.
Audio plain_stereo(const Chunks& packets) {
  const bearing_format format = format_of(packets.front());
  const Owned<OpusDecoder> opus(opus_decoder_create(BEARING_SAMPLE_RATE, 2, nullptr),
                                opus_decoder_destroy);
  Audio audio = Audio::silence(2, format.block_frames * static_cast<int>(packets.size()));
  int frames = 0;
  for (const Buffer& packet : packets) {
    EXPECT_EQ(opus_decode_float(opus.get(), packet.data(), static_cast<int>(packet.size()),
                                &audio.at(frames, 0), format.block_frames, 0),
              format.block_frames);
    frames += format.block_frames;
  }
  return audio.excerpt(format.pre_skip_frames + 2400, left_tone().frames() - 4800);
}

// The right side of the master is left_tone(), and its left is silent.
Audio with_master(const Audio& scene) {
  Audio audio = Audio::silence(6, scene.frames());
  for (int frame = 0; frame < scene.frames(); ++frame) {
    for (int channel = 0; channel < 4; ++channel)
      audio.at(frame, channel) = scene.at(frame, channel);
    audio.at(frame, 5) = scene.at(frame, 0);
  }
  return audio;
}

Chunks encode_with(bearing_stereo_mix mix, bearing_encoder_settings settings) {
  settings.mix = mix;
  return encode(mix == BEARING_MIX_SUPPLIED ? with_master(left_tone()) : left_tone(), settings);
}

TEST(StereoMix, IsSilenceUnlessItIsAskedFor) {
  const Chunks packets = encode(left_tone(), coding(BEARING_CONTAINER_NONE));
  EXPECT_EQ(format_of(packets.front()).stereo, 0);
  EXPECT_TRUE(std::ranges::all_of(plain_stereo(packets).samples, [](float x) { return x == 0; }));
}

TEST(StereoMix, IsOfTheChosenKind) {
  auto settings = coding(BEARING_CONTAINER_NONE);
  settings.mix_bitrate = 128'000;
  const Audio cardioids = plain_stereo(encode_with(BEARING_MIX_CARDIOIDS, settings));
  EXPECT_NEAR(level_db(cardioids, 0), level_db(left_tone(), 0) + 20 * std::log10(1.25f), 0.3);
  EXPECT_LT(level_db(cardioids, 1), level_db(cardioids, 0) - 40);

  const Audio ears = plain_stereo(encode_with(BEARING_MIX_BINAURAL, settings));
  EXPECT_LT(level_db(ears, 1), level_db(ears, 0) - 3);
  EXPECT_GT(level_db(ears, 1), level_db(ears, 0) - 25);

  const Audio own = plain_stereo(encode_with(BEARING_MIX_SUPPLIED, settings));
  const Audio sent = left_tone().excerpt(2400, own.frames());
  EXPECT_LT(difference_db(sent.first_channels(1), Audio{1, own.channel(1)}), -25);
  EXPECT_LT(level_db(own, 0), level_db(own, 1) - 40);
}

TEST(StereoMix, LeavesTheSceneAsItIsWithoutOne) {
  auto settings = coding();
  settings.bitrate = 80'000;
  settings.rate_hz = 44'100;
  settings.convention = BEARING_CONVENTION_N3D;
  const Audio alone = decode(encode(left_tone(), settings), "ambix:1");
  settings.mix_bitrate = 40'000;
  settings.bitrate += settings.mix_bitrate;
  for (const auto mix : {BEARING_MIX_CARDIOIDS, BEARING_MIX_BINAURAL, BEARING_MIX_SUPPLIED}) {
    EXPECT_TRUE(decode(encode_with(mix, settings), "ambix:1").samples == alone.samples) << mix;
  }
}

TEST(StereoMix, BadSettingsAreNamed) {
  const auto refusal = [](bearing_encoder_settings settings) {
    settings.write = [](void*, const bearing_chunk*) { return 0; };
    bearing_encoder* encoder = nullptr;
    EXPECT_EQ(bearing_encoder_create(&settings, &encoder), BEARING_ERROR_ARGUMENT);
    return std::string(bearing_last_error());
  };
  auto settings = coding();
  settings.mix_bitrate = 48;
  EXPECT_TRUE(refusal(settings).starts_with("the bitrate of the mix"));
  settings.mix_bitrate = 0;
  settings.mix = static_cast<bearing_stereo_mix>(3);
  EXPECT_EQ(refusal(settings), "there is no such mix");

  settings.mix = BEARING_MIX_SUPPLIED;
  Chunks chunks;
  EXPECT_EQ(
      bearing_encoder_write(make_encoder(settings, chunks).get(), left_tone().samples.data(), 4),
      BEARING_ERROR_ARGUMENT);
}

TEST(Version, IsTheNewestThatTheCallersHeaderKnew) {
  const auto version_for = [](size_t size) {
    auto settings = coding(BEARING_CONTAINER_NONE);
    settings.size = size;
    return format_of(encode(left_tone().excerpt(0, 1), settings).front()).version;
  };
  EXPECT_EQ(version_for(offsetof(bearing_encoder_settings, format_version)), 1);
  EXPECT_EQ(version_for(offsetof(bearing_encoder_settings, mix)), 2);
  EXPECT_EQ(version_for(sizeof(bearing_encoder_settings)), 3);
}

TEST(Version, OnlyTheMixOfTheSecondHasALagAndAWarning) {
  auto settings = coding(BEARING_CONTAINER_NONE);
  settings.stereo = 1;
  for (const int version : {2, 3}) {
    settings.format_version = version;
    Chunks packets;
    const auto encoder = make_encoder(settings, packets);
    EXPECT_EQ(std::string(bearing_last_warnings()).starts_with("some players"), version == 2);
    auto format = sized<bearing_format>();
    ASSERT_EQ(bearing_encoder_get_format(encoder.get(), &format), BEARING_OK);
    EXPECT_EQ(format.stereo, 1);
    EXPECT_EQ(format.lag_frames, version == 2 ? 840 : 0);
  }
}

TEST(Version, OnlyTheThirdChangesItsRateWithOneDecoder) {
  auto settings = coding(BEARING_CONTAINER_NONE);
  for (const int version : {2, 3}) {
    settings.format_version = version;
    settings.bitrate = 16'000;
    const Buffer low = encode(left_tone(), settings).front();
    settings.bitrate = 128'000;
    const Buffer high = encode(left_tone(), settings).front();
    ASSERT_LT(format_of(low).transport_channels, format_of(high).transport_channels);
    const auto decoder = make_decoder(low, "mono");
    EXPECT_EQ(bearing_decoder_must_change(decoder.get(), high.data(), high.size()), version == 2);
    EXPECT_EQ(bearing_decoder_send(decoder.get(), high.data(), high.size()),
              version == 2 ? BEARING_CONCEALED : BEARING_OK);
  }
}

}  // namespace
}  // namespace bearing::test
