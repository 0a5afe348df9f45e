#include "tools/library/tests/helpers.h"

namespace bearing::test {
namespace {

TEST(ApiTimeline, MakesOfPacketsWhatAStreamMakesOfPages) {
  const Audio input = first_order({}).excerpt(0, 19'000);
  for (const int stereo : {0, 1}) {
    auto settings = coding(BEARING_CONTAINER_OGG_LIVE);
    settings.stereo = stereo;
    settings.format_version = 2;  // whose mix has a lag
    Chunks pages = encode(input, settings);
    settings.container = BEARING_CONTAINER_NONE;
    const Chunks packets = encode(input, settings);
    constexpr int kLost = 4;
    pages.erase(pages.begin() + 2 + kLost);

    auto format = sized<bearing_format>();
    ASSERT_EQ(bearing_packet_get_format(packets[0].data(), packets[0].size(), &format), BEARING_OK);
    const auto decoder = make_decoder(packets[0], "mono");
    const auto timeline = make_timeline();
    const int64_t block_frames = format.block_frames;
    const int64_t first = format.lag_frames - format.pre_skip_frames;
    ASSERT_EQ(bearing_timeline_start(timeline.get(), &format, first, 0), BEARING_OK);

    std::vector<float> heard, samples(block_frames);
    for (int i = 0; i < std::ssize(packets); ++i) {
      if (i == kLost) continue;
      bearing_timeline_add(timeline.get(), first + i * block_frames, 1);
      if (i + 1 == std::ssize(packets)) {
        const int64_t end = first + (i + 1) * block_frames;
        bearing_timeline_trim(timeline.get(), static_cast<int>(end - input.frames()));
        bearing_timeline_finish(timeline.get());
      }
      auto block = sized<bearing_block>();
      while (bearing_timeline_next(timeline.get(), &block) == BEARING_OK) {
        EXPECT_EQ(block.time + block.skip, std::ssize(heard));
        bearing_decoder_send(decoder.get(), block.lost ? nullptr : packets[i].data(),
                             packets[i].size());
        bearing_decoder_read(decoder.get(), samples.data(), samples.size());
        const auto from = samples.begin() + block.skip;
        heard.insert(heard.end(), from, from + block.frames);
      }
    }
    EXPECT_EQ(std::ssize(heard), input.frames());
    EXPECT_EQ(heard, decode(pages, "mono").samples);
  }
}

TEST(ApiTimeline, RefusesCallsOutOfTurn) {
  const auto timeline = make_timeline();
  auto format = sized<bearing_format>();
  EXPECT_EQ(bearing_timeline_add(timeline.get(), 0, 1), BEARING_ERROR_ARGUMENT);
  EXPECT_EQ(bearing_timeline_start(timeline.get(), &format, 0, 0), BEARING_ERROR_ARGUMENT);
  format.block_frames = 960;
  ASSERT_EQ(bearing_timeline_start(timeline.get(), &format, INT64_MIN, INT64_MAX), BEARING_OK);
  EXPECT_EQ(bearing_timeline_add(timeline.get(), INT64_MAX, 1), BEARING_OK);
  EXPECT_EQ(bearing_timeline_add(timeline.get(), 0, 1), BEARING_AGAIN);
}

}  // namespace
}  // namespace bearing::test
