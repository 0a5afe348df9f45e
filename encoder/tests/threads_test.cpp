#include <gtest/gtest.h>

#include <atomic>
#include <cmath>
#include <random>
#include <tuple>

#include "codec/base/error.h"
#include "encoder/encoder.h"
#include "encoder/input/ambisonic_input.h"
#include "encoder/task_pool.h"

namespace bearing {
namespace {

using Delivered = std::tuple<std::vector<std::uint8_t>, std::int64_t, bool, bool>;

// Noise that fades into the denormal numbers, where a thread's own rounding mode would show.
std::vector<Delivered> encode_fade(SceneShape shape, int frames, int threads) {
  auto input = std::make_unique<AmbisonicInput>(shape, Framing::standard());
  std::vector<float> samples(frames * input->channels());
  std::mt19937 random(1);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double part = static_cast<double>(i) / static_cast<double>(samples.size());
    samples[i] = static_cast<float>(std::normal_distribution(0.0, 0.1)(random) *
                                    std::pow(1e-42, std::pow(part, 4)));
  }
  std::vector<Delivered> packets;
  Encoder encoder(std::move(input), {.bitrate = 128'000, .sources = {}, .threads = threads},
                  [&](const EncodedPacket& packet) {
                    packets.emplace_back(std::vector(packet.bytes.begin(), packet.bytes.end()),
                                         packet.end_position, packet.key, packet.last);
                  });
  encoder.write(samples);
  encoder.finish(3);
  return packets;
}

TEST(EncoderThreads, GiveThePacketsOfOneThread) {
  for (const SceneShape shape : {SceneShape::full(2), SceneShape{1, 1, true}}) {
    for (const int frames : {0, 1920, 50'000}) {
      const auto expected = encode_fade(shape, frames, 1);
      ASSERT_TRUE(std::get<3>(expected.back()));
      for (const int threads : {2, 64}) EXPECT_EQ(encode_fade(shape, frames, threads), expected);
    }
  }
}

TEST(EncoderThreads, EndWithAnEncoderWhoseSinkFailed) {
  Encoder encoder(std::make_unique<AmbisonicInput>(SceneShape::full(1), Framing::standard()),
                  {.bitrate = {}, .sources = {}, .threads = 3},
                  [](const EncodedPacket&) { throw Error("the disk is full"); });
  EXPECT_THROW(encoder.write(std::vector<float>(4 * 10'000, 0.1f)), Error);
}

TEST(TaskPool, RunsEachTaskOnceAndPassesOnAFailure) {
  for (const int workers : {0, 1, 3}) {
    std::array<std::atomic<int>, 6> runs{};
    TaskPool pool(workers, [&](int task) {
      ++runs[task];
      if (task == 5) throw Error("failed");
    });
    pool.start(6);
    EXPECT_THROW(pool.finish(), Error);
    for (int batch = 0; batch < 100; ++batch) {
      pool.start(5);
      pool.finish();
    }
    for (int task = 0; task < 6; ++task) EXPECT_EQ(runs[task], task == 5 ? 1 : 101);
  }
}

}  // namespace
}  // namespace bearing
