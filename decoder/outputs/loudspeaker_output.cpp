#include "decoder/outputs/loudspeaker_output.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "codec/dsp/kernels.h"
#include "decoder/render/quadrature.h"

namespace bearing {
namespace {

float norm(std::span<const float> values) noexcept {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0f));
}

// The weight of each harmonic that gathers the most energy in a source's direction (max-rE).
std::vector<float> focusing_weights(int order) {
  const float height = std::cos(radians(137.9f) / (static_cast<float>(order) + 1.51f));
  std::vector<float> zonal(harmonic_count(order)), weights(zonal.size());
  evaluate_harmonics(order, {std::sqrt(1 - height * height), 0, height}, zonal);
  for (int acn = 0; acn < std::ssize(weights); ++acn) {
    const int n = harmonic_degree(acn);
    weights[acn] = zonal[n * (n + 1)] / std::sqrt(static_cast<float>(2 * n + 1));
  }
  return weights;
}

}  // namespace

// Loudspeakers at 30 degrees, the poles, and the middles of the two gaps that those leave.
LoudspeakerOutput LoudspeakerOutput::stereo() {
  Mesh mesh{2, {}, {}};
  for (const float azimuth : {30.0f, -30.0f, -120.0f, 120.0f}) {
    mesh.vertices.push_back(direction_from(azimuth, 0));
  }
  mesh.vertices.insert(mesh.vertices.end(), {{0, 0, 1}, {0, 0, -1}});
  for (int i = 0; i < 4; ++i) {
    for (const int pole : {4, 5}) mesh.triangles.push_back({i, (i + 1) % 4, pole});
  }
  return {*standard_layout("stereo"), mesh};
}

LoudspeakerOutput::LoudspeakerOutput(Layout layout, const Mesh& mesh)
    : layout_(std::move(layout)),
      stacks_(layout_.stacks()),
      triangulation_(mesh),
      channels_(layout_.channels()),
      nearness_(channels_, 1.0f) {
  for (const Loudspeaker& speaker : layout_.loudspeakers) {
    nearness_[speaker.channel] = speaker.distance_m / layout_.farthest_m();
  }
}

void LoudspeakerOutput::pan(Vec3 direction, std::span<float> gains) const noexcept {
  std::ranges::fill(gains, 0.0f);
  const Triangulation::Location location = triangulation_.locate(direction);
  for (int corner = 0; corner < 3; ++corner) {
    const std::span stand_ins = triangulation_.stand_ins(location.vertices[corner]);
    for (const int stand_in : stand_ins) {
      const Layout::Stack& stack = stacks_[stand_in];
      const float share =
          location.weights[corner] / std::sqrt(static_cast<float>(stand_ins.size() * stack.size()));
      for (const Loudspeaker& speaker : stack) gains[speaker.channel] += share;
    }
  }
  const float size = norm(gains);
  for (float& gain : gains) gain /= size;
}

void LoudspeakerOutput::respond(Vec3 direction, Framing, BinRange bins,
                                std::span<Complex> response) const noexcept {
  std::array<float, kMaxLayoutChannels> gains;
  pan(direction, std::span(gains).first(channels_));
  for (int i = 0; i < bins.size() * channels_; ++i) {
    response[i] = gains[i % channels_] * nearness_[i % channels_];
  }
}

Mixer LoudspeakerOutput::bed_mixer(int order, Framing framing) const {
  const SphereQuadrature sphere(order, 30);
  const std::vector<float> focus = focusing_weights(order);
  Matrix panned(sphere.size(), channels_), played(sphere.size(), channels_);
  Matrix decoder(harmonic_count(order), channels_);
  for (int point = 0; point < sphere.size(); ++point) pan(sphere.directions[point], panned[point]);

  // Where loudspeakers are sparse, many directions add up in the same few and come out too loud.
  // Each pass turns every direction down by as much as it was too loud in the last.
  for (int pass = 0; pass < 6; ++pass) {
    decoder.clear();
    correlate_add(sphere.analysis.all(), panned.all(), decoder.all());
    for (int acn = 0; acn < decoder.rows(); ++acn) {
      for (float& gain : decoder[acn]) gain *= focus[acn];
    }
    played.clear();
    correlate_add(sphere.synthesis.all(), decoder.all(), played.all());
    for (int point = 0; point < sphere.size(); ++point) {
      const float loudness = norm(played[point]);
      for (float& gain : panned[point]) gain /= loudness;
    }
  }

  float diffuse_power = 0;
  for (int acn = 0; acn < decoder.rows(); ++acn)
    diffuse_power += std::pow(norm(decoder[acn]), 2.0f);
  Mixer mixer(framing, decoder.rows(), channels_, true);
  std::vector<Complex> gains(channels_);
  for (int acn = 0; acn < decoder.rows(); ++acn) {
    std::ranges::transform(decoder[acn], nearness_, gains.begin(), std::multiplies());
    for (int band = 0; band < kBands; ++band) {
      mixer.set(band, acn, gains, channels_, 1 / std::sqrt(diffuse_power));
    }
  }
  return mixer;
}

int LoudspeakerOutput::delay_samples(int channel) const noexcept {
  const float gap_m = (1 - nearness_[channel]) * layout_.farthest_m();
  return static_cast<int>(std::lround(gap_m / kSpeedOfSound * kSampleRate));
}

}  // namespace bearing
