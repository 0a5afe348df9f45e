#include "bench/speed/material.h"

#include "encoder/input/ambisonic_input.h"
#include "tools/lab/simulate/random_scene.h"
#include "tools/load/target.h"

namespace bearing::bench {

// Two seconds in each of the simulator's five kinds of room.
const Audio& scene() {
  static const Audio audio = [] {
    Audio all{harmonic_count(kOrder), {}};
    for (int seed = 0; seed < 5; ++seed) {
      const Audio part = sim::simulate(sim::random_scene(seed, 2), sim::ambisonics(kOrder));
      all.samples.insert(all.samples.end(), part.samples.begin(), part.samples.end());
    }
    return all;
  }();
  return audio;
}

const Stream& coded_scene() {
  static const Stream stream = encode(scene());
  return stream;
}

std::unique_ptr<InputModel> make_input() {
  return std::make_unique<AmbisonicInput>(SceneShape::full(kOrder), kFraming);
}

EncoderSettings settings(int threads) {
  return {.bitrate = kBitrate, .sources = {}, .threads = threads};
}

Stream encode(const Audio& audio, int threads) {
  Stream stream;
  Encoder encoder(make_input(), settings(threads), [&](const EncodedPacket& packet) {
    stream.packets.emplace_back(packet.bytes.begin(), packet.bytes.end());
  });
  encoder.write(audio.samples);
  encoder.finish();
  stream.config = encoder.config();
  return stream;
}

std::shared_ptr<const Output> make_output(const char* target) {
  return make_target({.to = target}).output;
}

void time_passes(benchmark::State& state, const std::function<void()>& pass) {
  const double seconds = static_cast<double>(scene().frames()) / kSampleRate;
  for ([[maybe_unused]] auto iteration : state) pass();
  state.counters["audio_s"] = {seconds, benchmark::Counter::kIsIterationInvariantRate};
}

}  // namespace bearing::bench
