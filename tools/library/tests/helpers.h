// The C API, wrapped just enough for the tests.
#pragma once

#include <bearing/bearing.h>
#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <vector>

#include "tools/lab/measure/audio.h"
#include "tools/lab/simulate/scene.h"

namespace bearing::test {

using Buffer = std::vector<uint8_t>;
using Chunks = std::vector<Buffer>;
using Sizes = std::function<size_t()>;  // of one block after another

template <class Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

// A struct with its size set, and its defaults.
template <class Struct>
Struct sized() {
  Struct result{};
  result.size = sizeof result;
  return result;
}

inline Sizes always(size_t size) {
  return [size] { return size; };
}

inline Audio first_order(const sim::Source& source, float duration_s = 1) {
  return sim::simulate({.duration_s = duration_s, .sources = {source}}, sim::ambisonics(1));
}

inline bearing_encoder_settings coding(bearing_container container = BEARING_CONTAINER_OGG) {
  auto settings = sized<bearing_encoder_settings>();
  settings.channels = 4;
  settings.container = container;
  return settings;
}

inline Owned<bearing_encoder> make_encoder(bearing_encoder_settings settings, Chunks& chunks) {
  settings.user = &chunks;
  settings.write = [](void* user, const bearing_chunk* chunk) {
    static_cast<Chunks*>(user)->emplace_back(chunk->bytes, chunk->bytes + chunk->count);
    return 0;
  };
  bearing_encoder* encoder = nullptr;
  EXPECT_EQ(bearing_encoder_create(&settings, &encoder), BEARING_OK) << bearing_last_error();
  return {encoder, bearing_encoder_destroy};
}

inline Chunks encode(const Audio& audio, const bearing_encoder_settings& settings = coding(),
                     const Sizes& frames = always(4096)) {
  Chunks chunks;
  const auto encoder = make_encoder(settings, chunks);
  for (std::span rest = audio.samples; !rest.empty();) {
    const size_t count = std::min(frames() * audio.channels, rest.size());
    EXPECT_EQ(bearing_encoder_write(encoder.get(), rest.data(), count), BEARING_OK);
    rest = rest.subspan(count);
  }
  EXPECT_EQ(bearing_encoder_finish(encoder.get()), BEARING_OK);
  return chunks;
}

inline Buffer joined(const Chunks& chunks) {
  Buffer bytes;
  for (const Buffer& chunk : chunks) bytes.insert(bytes.end(), chunk.begin(), chunk.end());
  return bytes;
}

inline Owned<bearing_output> make_output(const char* target) {
  auto settings = sized<bearing_output_settings>();
  settings.target = target;
  bearing_output* output = nullptr;
  EXPECT_EQ(bearing_output_create(&settings, &output), BEARING_OK) << bearing_last_error();
  return {output, bearing_output_destroy};
}

inline Owned<bearing_decoder> make_decoder(const Buffer& key_packet, const char* target) {
  bearing_decoder* decoder = nullptr;
  EXPECT_EQ(bearing_decoder_create(key_packet.data(), key_packet.size(), make_output(target).get(),
                                   &decoder),
            BEARING_OK);
  return {decoder, bearing_decoder_destroy};
}

inline Owned<bearing_timeline> make_timeline() {
  bearing_timeline* timeline = nullptr;
  EXPECT_EQ(bearing_timeline_create(&timeline), BEARING_OK);
  return {timeline, bearing_timeline_destroy};
}

inline Owned<bearing_stream> open_stream(
    const bearing_output* output,
    const bearing_stream_settings& settings = sized<bearing_stream_settings>()) {
  bearing_stream* stream = nullptr;
  EXPECT_EQ(bearing_stream_open(&settings, output, &stream), BEARING_OK) << bearing_last_error();
  return {stream, bearing_stream_close};
}

// A stream that has been pushed all its bytes, at its first link.
inline Owned<bearing_stream> loaded_stream(
    const Chunks& pages, const bearing_output* output,
    const bearing_stream_settings& settings = sized<bearing_stream_settings>()) {
  auto stream = open_stream(output, settings);
  const Buffer bytes = joined(pages);
  EXPECT_EQ(bearing_stream_push(stream.get(), bytes.data(), bytes.size()), std::ssize(bytes));
  EXPECT_EQ(bearing_stream_push_end(stream.get()), BEARING_OK);
  EXPECT_EQ(bearing_stream_next_link(stream.get()), BEARING_OK) << bearing_last_error();
  return stream;
}

inline bearing_stream_info info_of(const bearing_stream* stream) {
  auto info = sized<bearing_stream_info>();
  EXPECT_EQ(bearing_stream_get_info(stream, &info), BEARING_OK);
  return info;
}

inline Audio read(bearing_stream* stream, int frames) {
  Audio audio = Audio::silence(info_of(stream).channels, frames);
  const int64_t got = bearing_stream_read(stream, audio.samples.data(), audio.samples.size());
  EXPECT_GE(got, 0);
  return audio.excerpt(0, static_cast<int>(std::max<int64_t>(got, 0)));
}

inline Audio decode(const Chunks& pages, const char* target) {
  return read(loaded_stream(pages, make_output(target).get()).get(), 5 * BEARING_SAMPLE_RATE);
}

inline bearing_result turn(bearing_controls* controls, float yaw_deg) {
  auto pose = sized<bearing_pose>();
  bearing_pose_turn(&pose, yaw_deg, 0, 0);
  return bearing_set_pose(controls, &pose);
}

}  // namespace bearing::test
