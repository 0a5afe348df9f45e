// What every benchmark works on: a simulated third-order scene, and its encoding.
#pragma once

#include <benchmark/benchmark.h>

#include <memory>

#include "decoder/render/output.h"
#include "encoder/encoder.h"
#include "tools/lab/measure/audio.h"

namespace bearing::bench {

inline constexpr int kOrder = 3;
inline constexpr int kBitrate = 64'000;
inline constexpr Framing kFraming = Framing::standard();

struct Stream {
  StreamConfig config;
  std::vector<std::vector<uint8_t>> packets;
};

const Audio& scene();
const Stream& coded_scene();

std::unique_ptr<InputModel> make_input();
EncoderSettings settings(int threads = 1);
Stream encode(const Audio& audio, int threads = 1);

// A target as `bearing decode --to` names it.
std::shared_ptr<const Output> make_output(const char* target);

// Runs `pass`, which handles the whole scene, and reports how much faster than real time that is.
void time_passes(benchmark::State& state, const std::function<void()>& pass);

}  // namespace bearing::bench
