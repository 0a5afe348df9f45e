// Whole encodes and decodes in memory, beside the peers at the rate that they need to sound alike.
#include <spatialaudio/AmbisonicBinauralizer.h>

#include <cmath>

#include "bench/quality/opus_coders.h"
#include "bench/quality/stopwatch.h"
#include "bench/speed/material.h"
#include "decoder/decoder.h"

namespace bearing::bench {
namespace {

constexpr int kPeerKbps = 256;

void encode_bearing(benchmark::State& state) {
  time_passes(state, [&] { encode(scene(), static_cast<int>(state.range())); });
}

// By its end the sound is far into the denormal numbers. It should cost no more than the scene.
void encode_bearing_fading(benchmark::State& state) {
  Audio fading = scene();
  for (int frame = 0; frame < fading.frames(); ++frame) {
    const float gain =
        std::pow(1e-44f, static_cast<float>(frame) / static_cast<float>(fading.frames()));
    for (int channel = 0; channel < fading.channels; ++channel) fading.at(frame, channel) *= gain;
  }
  time_passes(state, [&] { encode(fading); });
}

// Each packet counts with its best time over the passes, which leaves out the system's own pauses.
void decode_bearing(benchmark::State& state, const char* target, float yaw_step_deg = 0) {
  const Stream& stream = coded_scene();
  Controls controls;
  Decoder decoder(stream.config, make_output(target), controls);
  std::vector<float> hop(kFraming.hop * decoder.channels());
  std::vector times(stream.packets.size(), HUGE_VAL);
  time_passes(state, [&] {
    decoder.reset();
    float yaw_deg = 0;
    for (size_t i = 0; i < times.size(); ++i) {
      const Stopwatch stopwatch;
      if (decoder.decode(stream.packets[i]) != Status::ok) state.SkipWithError("a bad packet");
      while (decoder.frames_ready() > 0) {
        controls.set_pose({Quaternion::from_head_angles(yaw_deg += yaw_step_deg, 0, 0)});
        decoder.read(hop);
      }
      times[i] = std::min(times[i], 1 / stopwatch.speed(kFraming.block()));
    }
  });
  std::ranges::sort(times);
  state.counters["p99/median"] = times[times.size() * 99 / 100] / times[times.size() / 2];
}

void set_up_bearing(benchmark::State& state, const char* target) {
  const StreamConfig config = coded_scene().config;
  Controls controls;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(Decoder(config, make_output(target), controls).channels());
  }
}

template <class Coder>
Coder make_peer() {
  OpusHead head{.family = Coder::kFamily, .mapping = std::vector<uint8_t>(scene().channels)};
  return Coder(head);
}

template <class Coder>
void encode_opus(benchmark::State& state) {
  auto coder = make_peer<Coder>();
  time_passes(state, [&] { encode_opus_frames(coder, scene(), kPeerKbps); });
}

template <class Coder>
void time_opus_decoding(benchmark::State& state, const std::function<void(Audio&)>& use) {
  auto coder = make_peer<Coder>();
  const auto packets = encode_opus_frames(coder, scene(), kPeerKbps);
  Audio frame = Audio::silence(scene().channels, kOpusFrame);
  time_passes(state, [&] {
    for (const auto& packet : packets) {
      coder.decode(packet.data(), packet.size(), frame.samples.data(), kOpusFrame);
      use(frame);
    }
  });
}

template <class Coder>
void decode_opus(benchmark::State& state) {
  time_opus_decoding<Coder>(state, [](Audio&) {});
}

// What a player does for headphones.
void decode_opus_libspatialaudio(benchmark::State& state) {
  CBFormat planar;
  CAmbisonicBinauralizer binauralizer;
  unsigned tail = 0;
  if (!planar.Configure(kOrder, true, kOpusFrame) ||
      !binauralizer.Configure(kOrder, true, kSampleRate, kOpusFrame, tail, BEARING_PEER_SOFA)) {
    return state.SkipWithError("libspatialaudio has no head");
  }
  std::array<float, kOpusFrame> channel{}, left{}, right{};
  std::array ears = {left.data(), right.data()};
  time_opus_decoding<ChannelCoder>(state, [&](Audio& frame) {
    for (int acn = 0; acn < frame.channels; ++acn) {
      frame.read(acn, 0, channel);
      planar.InsertStream(channel.data(), acn, kOpusFrame);
    }
    binauralizer.Process(&planar, ears.data());
  });
}

BENCHMARK(encode_bearing)->ArgName("threads")->Arg(1)->MeasureProcessCPUTime();
BENCHMARK(encode_bearing)->ArgName("threads")->Arg(2)->MeasureProcessCPUTime()->UseRealTime();
BENCHMARK(encode_bearing_fading);
BENCHMARK(encode_opus<ChannelCoder>)->Name("encode_opus/family_2");
BENCHMARK(encode_opus<ProjectionCoder>)->Name("encode_opus/family_3");

BENCHMARK_CAPTURE(decode_bearing, ambix, "ambix:3");
BENCHMARK_CAPTURE(decode_bearing, binaural, "binaural");
BENCHMARK_CAPTURE(decode_bearing, binaural_turning, "binaural", 1.0f);
BENCHMARK_CAPTURE(decode_bearing, loudspeakers, "7.1.4");
BENCHMARK(decode_opus<ChannelCoder>)->Name("decode_opus/family_2");
BENCHMARK(decode_opus<ProjectionCoder>)->Name("decode_opus/family_3");
BENCHMARK(decode_opus_libspatialaudio);

BENCHMARK_CAPTURE(set_up_bearing, binaural, "binaural");
BENCHMARK_CAPTURE(set_up_bearing, loudspeakers, "7.1.4");

}  // namespace
}  // namespace bearing::bench
