// Packets to samples. One of the first four calls chooses the output.

#include <cstring>
#include <memory>
#include <vector>

#include "decoder/decoder.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/outputs/binaural_output.h"
#include "decoder/outputs/head_file.h"
#include "decoder/outputs/loudspeaker_output.h"
#include "decoder/scene/band_energy.h"
#include "tools/web/wasm/host.h"
#include "tools/web/wasm/reader.h"

namespace bearing::web {
namespace {

constexpr int kValuesPerWave = 5;

std::shared_ptr<const Output> output;
Controls controls;
std::unique_ptr<Decoder> decoder;
float link_gain = 1;
bool concealing = false;
std::vector<float> samples;  // room for a block

}  // namespace

// With `own_head` the input is a head file.
BEARING_EXPORT(render_binaural) void render_binaural(bool own_head) {
  output = std::make_shared<BinauralOutput>(own_head ? read_head_file(input())
                                                     : HrirSet::default_head());
}

BEARING_EXPORT(render_stereo) void render_stereo() {
  output = std::make_shared<LoudspeakerOutput>(LoudspeakerOutput::stereo());
}

BEARING_EXPORT(render_ambix) void render_ambix(int order) {
  output = std::make_shared<AmbisonicOutput>(order);
}

BEARING_EXPORT(render_transport) void render_transport() {
  output = std::make_shared<TransportOutput>();
}

// The input is a LinkSetup. Starts afresh, and gives the channels.
BEARING_EXPORT(render_link) int render_link() {
  LinkSetup setup;
  std::memcpy(&setup, input().data(), sizeof setup);
  if (decoder && decoder->config() == setup.config) {
    decoder->reset();
  } else {
    decoder.reset();
    decoder = std::make_unique<Decoder>(setup.config, output, controls);
    samples.resize(static_cast<size_t>(setup.config.framing.block()) * decoder->channels());
  }
  link_gain = setup.gain;
  concealing = false;
  return decoder->channels();
}

// The input is a packet, or empty for a lost one. One that is not `heard` only settles the decoder.
BEARING_EXPORT(render_packet) void render_packet(double position, int skip, bool heard) {
  Status status = Status::ok;
  if (input().empty()) {
    decoder->conceal();
  } else {
    status = decoder->decode(input());
  }
  decoder->skip(heard ? skip : decoder->frames_ready());
  if (!heard) return;

  const bool faulty = status != Status::ok && status != Status::needs_key;
  if (faulty && !concealing) {
    announce_warning({Warning::Kind::bad_packet, static_cast<int64_t>(position), 0, status});
  }
  concealing = faulty;
}

BEARING_EXPORT(render_read) const float* render_read(int frames) {
  const std::span out = std::span(samples).first(static_cast<size_t>(frames) * decoder->channels());
  decoder->read(out);
  if (link_gain != 1) {
    for (float& sample : out) sample *= link_gain;
  }
  return out.data();
}

BEARING_EXPORT(render_pose)
void render_pose(float w, float x, float y, float z, float x_m, float y_m, float z_m) {
  controls.set_pose({{w, x, y, z}, {x_m, y_m, z_m}});
}

BEARING_EXPORT(render_mix) void render_mix(float gain, float balance) {
  Edit edit{.gain = gain};
  edit.balance.fill(balance);
  controls.set_edit(edit);
}

// Announces x, y, z, the band and the energy of each wave in the last hop.
BEARING_EXPORT(render_waves) void render_waves() {
  std::array<float, size_t{kBands} * (kMaxSlots + 1) * kValuesPerWave> values{};
  size_t count = 0;
  for (int band = 0; band < kBands && decoder->scene() != nullptr; ++band) {
    const BandEnergy sound = band_energy(*decoder->scene(), decoder->config().framing, band);
    for (const auto& [direction, energy] : std::span(sound.waves).first(sound.count)) {
      if (!(energy > 0)) continue;
      const auto [x, y, z] = direction;
      for (const float value : {x, y, z, static_cast<float>(band), energy}) values[count++] = value;
    }
  }
  on_waves(values.data(), count);
}

}  // namespace bearing::web
