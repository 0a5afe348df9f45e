#include "decoder/render/renderer.h"

#include <algorithm>
#include <utility>

#include "codec/dsp/complex_matrix.h"

namespace bearing {
namespace {

constexpr float kStereoAzimuthDeg = 30;

void scale(Rows rows, float gain) noexcept {
  if (gain == 1) return;
  for (int row = 0; row < rows.rows; ++row) {
    for (float& value : rows[row]) value *= gain;
  }
}

// The `first` channels, and as many of the last as there is then room for.
void copy_channels(const Spectrum& from, int first, Spectrum& to) noexcept {
  for (int row = 0; row < to.all().rows; ++row) {
    const std::span<const float> in = from.all()[row];
    const auto rest = std::ranges::copy(in.first(first), to.all()[row].begin()).out;
    std::ranges::copy(in.last(to.channels() - first), rest);
  }
}

void send_straight(Mixer& mixer, int input, int output) {
  std::vector<Complex> gains(output + 1);
  gains[output] = 1;
  for (int band = 0; band < kBands; ++band) mixer.set(band, input, gains, output + 1);
}

}  // namespace

Renderer::Renderer(const StreamConfig& config, std::shared_ptr<const Output> output)
    : config_(config),
      output_(std::move(output)),
      channels_(rendered_channels(*output_, config)),
      bed_transform_(config.scene.order),
      transformed_bed_(config.framing.bins(), config.scene.harmonics()),
      harmonics_(1, config.scene.harmonics()),
      response_(static_cast<std::size_t>(config.framing.bins()) * output_->channels()) {
  if (output_->passes_transport()) return;
  bed_mixer_ = output_->bed_mixer(config.scene.order, config.framing);
  source_mixer_ =
      Mixer(config.framing, config.widest().slots, output_->channels(), output_->flat());
  if (config.scene.head_locked) route_head_locked();
}

void Renderer::route_head_locked() {
  const HeadLockedRoute route = output_->head_locked_route();
  const bool flat = route != HeadLockedRoute::panned || output_->flat();
  head_locked_ = Spectrum(config_.framing.bins(), 2);
  head_locked_mixer_ = Mixer(config_.framing, 2, channels_, flat);
  for (int side = 0; side < 2; ++side) {
    if (route == HeadLockedRoute::panned) {
      const Vec3 direction = direction_from(side == 0 ? kStereoAzimuthDeg : -kStereoAzimuthDeg, 0);
      for (int band = 0; band < kBands; ++band)
        aim(head_locked_mixer_, band, side, {{direction, 1}, false});
    } else {
      send_straight(head_locked_mixer_, side, channels_ - 2 + side);
    }
  }
}

void Renderer::set_listener(const Pose& pose, const Edit& edit) noexcept {
  pose_ = pose;
  edit_ = edit;
  bed_transform_.set(pose, edit);
}

void Renderer::render(const SceneFrame& frame, Spectrum& out) noexcept {
  if (output_->passes_transport()) {
    copy_channels(frame.transport, config_.slots, out);
    scale(out.all(), edit_.gain);
    return;
  }
  if (config_.scene.head_locked) copy_channels(frame.transport, 0, head_locked_);
  const Spectrum& bed =
      bed_transform_.apply(frame.bed, audible_bins(config_.framing), transformed_bed_);

  clear({out.rows({audible_bins(config_.framing).last, out.bins()})});
  for (int band = 0; band < kBands; ++band) {
    const Rows rows = out.rows(config_.framing.band(band));
    clear({rows});  // no sooner, so that they stay in the cache
    bed_mixer_.mix_add(band, bed.channels(), bed, out);
    scale(rows, edit_.ambient_gain(band));

    aim_sources(band, frame.bands[band]);
    source_mixer_.mix_add(band, frame.bands[band].count, frame.sources, out);

    if (config_.scene.head_locked) head_locked_mixer_.mix_add(band, 2, head_locked_, out);
  }
  scale(out.all(), edit_.gain);
}

// Most directions last for several hops, so a response is fetched only when it changes.
void Renderer::aim_sources(int band, const BandSources& sources) noexcept {
  for (int source = 0; source < sources.count; ++source) {
    Aim wanted{arrival(sources.directions[source], pose_, edit_), sources.partly_in_bed[source]};
    wanted.from.gain *= edit_.direct_gain(band);
    if (std::exchange(aimed_[band][source], wanted) != wanted) {
      aim(source_mixer_, band, source, wanted);
    }
  }
}

void Renderer::aim(Mixer& mixer, int band, int input, const Aim& wanted) noexcept {
  const auto [direction, gain] = wanted.from;
  output_->respond(direction, config_.framing, mixer.bins_to_set(band), response_);
  if (wanted.joins_bed && !output_->flat()) {
    // Or the two parts of the wave would comb.
    evaluate_harmonics(config_.scene.order, direction, harmonics_[0]);
    bed_mixer_.join_phase(band, harmonics_.all(), response_);
  }
  mixer.set(band, input, response_, output_->channels(), gain);
}

}  // namespace bearing
