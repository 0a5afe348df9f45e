#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <random>

#include "codec/base/error.h"
#include "tools/audio/convert/resampler.h"
#include "tools/files/audio_reader.h"
#include "tools/files/audio_writer.h"
#include "tools/system/input_file.h"

namespace bearing {
namespace {

namespace fs = std::filesystem;

constexpr int kChannels = 3, kFrames = 2001;  // so that 24 bits make an odd size

// Files small enough to wait in a pipe.
class AudioFile : public testing::Test {
 protected:
  AudioFile() {
    fs::create_directory(folder_);
    std::mt19937 random(1);
    for (float& sample : samples_) sample = static_cast<std::int16_t>(random()) / 32768.0f;
  }
  ~AudioFile() override {
    std::error_code ignored;
    fs::remove_all(folder_, ignored);
  }

  [[nodiscard]] std::string written(const AudioFormat& format = {kChannels}) const {
    write_audio(path_, format, samples_);
    return InputFile(path_).peek(0, 1 << 20);
  }

  // From a file and from a pipe.
  void expect_read(const std::string& bytes, std::size_t warnings, int frames = kFrames) const {
    write_file(path_, bytes);
    std::array<int, 2> ends{};
    ASSERT_EQ(pipe(ends.data()), 0);
    ASSERT_EQ(write(ends[1], bytes.data(), bytes.size()), std::ssize(bytes));
    close(ends[1]);
    for (const std::string& source : {path_, "/dev/fd/" + std::to_string(ends[0])}) {
      AudioReader reader(source);
      EXPECT_EQ(reader.read_all(48000),
                std::vector(samples_.begin(), samples_.begin() + frames * kChannels))
          << source;
      EXPECT_EQ(reader.warnings().size(), warnings) << source;
    }
    close(ends[0]);
  }

  fs::path folder_ = fs::temp_directory_path() / ("bearing-test-" + std::to_string(getpid()));
  std::string path_ = folder_ / "sound.wav";
  std::vector<float> samples_ = std::vector<float>(kChannels * kFrames);
};

std::string with_data_size(std::string bytes, std::uint32_t size) {
  for (int i = 0; i < 4; ++i) bytes[bytes.find("data") + 4 + i] = static_cast<char>(size >> 8 * i);
  return bytes;
}

TEST_F(AudioFile, EverySampleFormatComesBack) {
  for (const auto format : {SampleFormat::f32, SampleFormat::s24, SampleFormat::s16}) {
    expect_read(written({kChannels, 48000, format}), 0);
  }
}

TEST_F(AudioFile, BecomesRf64PastTheLimitOfRiff) {
  EXPECT_TRUE(written().starts_with("RIFF"));
  const std::string rf64 = written({.channels = kChannels, .max_riff_bytes = 10000});
  EXPECT_TRUE(rf64.starts_with("RF64"));
  EXPECT_EQ(AudioReader(path_).info().frames, kFrames);
  expect_read(rf64 + std::string("note\4\0\0\0text", 12), 0);
  expect_read("BW64" + rf64.substr(4), 0);
}

TEST_F(AudioFile, WhatFollowsTheSamplesIsNotSound) {
  const std::string bytes = written({kChannels, 48000, SampleFormat::s24});
  const std::string chunk("LIST\14\0\0\0adtlmarkmark", 20);
  expect_read(bytes + chunk, 0);
  expect_read(bytes.substr(0, bytes.size() - 1) + chunk, 0);  // without the pad byte
  expect_read(bytes + "TAG" + std::string(125, 'x'), 0);
  expect_read(bytes + std::string(500, 0), 0);
}

TEST_F(AudioFile, AnOddChunkBeforeTheSamplesMayLackItsPadByte) {
  for (const std::size_t size : {11, 12}) {
    std::string bytes = written();
    expect_read(bytes.insert(bytes.find("data"), "note\3\0\0\0abc\0", size), 0);
  }
}

TEST_F(AudioFile, AnUnfinishedFileIsReadToItsEnd) {
  expect_read(with_data_size(written(), 1200), 1);
  expect_read(with_data_size(written(), 1201), 1);  // as after a wrap at 4 GiB
  expect_read(with_data_size(written(), 0x7FFFF000), 0);
  write_file(path_, with_data_size(written(), 0));
  AudioReader reader(path_);
  EXPECT_EQ(reader.read_all(48000), samples_);
  EXPECT_EQ(reader.warnings().size(), 1);
}

TEST_F(AudioFile, ACutFileGivesItsWholeFramesAndAWarning) {
  const std::string bytes = written();
  expect_read(bytes.substr(0, bytes.size() - 13), 1, kFrames - 2);
}

TEST_F(AudioFile, AnOutputAppearsOnlyWhenItIsCommitted) {
  write_file(path_, "old");
  fs::permissions(path_, fs::perms::owner_read | fs::perms::owner_write);
  OutputFile(path_).write("abandoned");
  EXPECT_EQ(InputFile(path_).peek(0, 100), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder_), {}), 1);

  fs::create_symlink(path_, folder_ / "link");
  write_file(folder_ / "link", "new");
  EXPECT_EQ(InputFile(path_).peek(0, 100), "new");
  EXPECT_EQ(fs::status(path_).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_THROW(refuse_to_overwrite(path_, folder_ / "link"), Error);
}

float tone(std::size_t frame, int rate_hz) {
  return static_cast<float>(std::sin(2 * std::numbers::pi * 1000 * frame / rate_hz));
}

TEST(Resampler, KeepsLengthAndTimingForAnyBlockSizes) {
  std::mt19937 random(1);
  for (const int rate_hz : {8000, 11025, 44100, 48000, 48001, 192000}) {
    std::vector<float> input(rate_hz / 4 + random() % 1000), output;
    for (std::size_t i = 0; i < input.size(); ++i) input[i] = tone(i, rate_hz);
    Resampler resampler(rate_hz, 48000, 1);
    for (std::span rest(input); !rest.empty();) {
      const std::size_t size = std::min<std::size_t>(random() % 700, rest.size());
      std::ranges::copy(resampler.process(rest.first(size)), std::back_inserter(output));
      rest = rest.subspan(size);
    }
    std::ranges::copy(resampler.finish(), std::back_inserter(output));

    ASSERT_EQ(output.size(), std::lround(input.size() * 48000.0 / rate_hz)) << rate_hz;
    for (std::size_t i = 2000; i < 10000; ++i)
      ASSERT_NEAR(output[i], tone(i, 48000), 1e-4) << rate_hz;
  }
}

}  // namespace
}  // namespace bearing
