#include "decoder/scene/upmixer.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/grid.h"

namespace bearing {
namespace {

// The encoder's synthesis and Opus delay the transport by a hop and a bit. Rounded up to two hops,
// that puts our hops on the encoder's, and the start of a block two hops into its packet.
constexpr int kHopsLate = 2;

}  // namespace

// All is made for the most slots that the link can come to have, and then works on fewer.
Upmixer::Upmixer(const StreamConfig& config)
    : config_(config.widest()),
      transport_(config_),
      samples_(static_cast<std::size_t>(config.framing.hop - kOpusDelay + config.framing.block()) *
               config_.channels()),
      stft_(config.framing.hop, config_.channels()),
      signals_(config_),
      signatures_(config_),
      beam_columns_(config.scene.harmonics(), config_.slots),
      source_beams_(kBands, beam_columns_),
      decorrelator_(config_),
      fill_(config_),
      frame_(config_) {
  matrices_.reserve(kBands);
  for (int band = 0; band < kBands; ++band) matrices_.emplace_back(config_, band);
  set_transport_slots(config.slots);
  configure(config);
}

void Upmixer::set_transport_slots(int slots) noexcept {
  const int before = transport_.channels(), tail = before - transport_.slots;
  transport_.slots = slots;
  change_channels(samples_, before, transport_.channels(), tail);
  stft_.set_channels(transport_.channels(), tail);
  frame_.transport.set_channels(transport_.channels());
  signals_.configure(transport_);
}

void Upmixer::configure(const StreamConfig& config) noexcept {
  config_ = config;
  transport_.emphasis = config.emphasis;
  signals_.configure(transport_);
  signatures_.configure(config);
  beam_columns_.reshape(config.scene.harmonics(), config.slots);
  for (Matrix& beams : source_beams_) beams.reshape(config.scene.harmonics(), config.slots);
  for (BandMatrices& matrices : matrices_) matrices.configure(config);
  frame_.sources.set_channels(config.slots);
}

void Upmixer::push(const StreamConfig& config, const BlockParameters& parameters,
                   std::span<const float> transport) noexcept {
  while (hops_ready() > 0) next_hop();
  if (config.slots > transport_.slots) set_transport_slots(config.slots);
  const auto kept =
      std::copy(samples_.begin() + std::ssize(transport), samples_.end(), samples_.begin());
  std::copy(transport.begin(), transport.end(), kept);
  pending_config_ = config;
  pending_ = parameters;
  next_hop_ = 0;
}

const SceneFrame& Upmixer::next_hop() noexcept {
  assert(hops_ready() > 0);
  if (next_hop_ == kHopsLate) {
    if (pending_config_ != config_) configure(pending_config_);
    start_block(pending_);
  }
  const auto hop = static_cast<std::size_t>(config_.framing.hop) * transport_.channels();
  stft_.process(std::span(samples_).subspan(next_hop_++ * hop, hop), frame_.transport);
  decorrelator_.advance();
  for (int band = 0; band < kBands; ++band) upmix(band);
  return frame_;
}

void Upmixer::start_block(const BlockParameters& parameters) noexcept {
  signals_.start_block(parameters);
  signatures_.update(parameters);
  for (int band = 0; band < kBands; ++band) {
    const BandParameters& slots = parameters.bands[band];
    BandMatrices& matrices = matrices_[band];
    matrices.update(slots);
    signatures_.build(band, parameters, matrices);
    if (!signatures_.in_band(band).empty()) {
      transpose(matrices.beams(), beam_columns_.all());
      multiply(beam_columns_.all(), matrices.to_sources(), source_beams_[band].all());
    }
    ambience_gains_[band] = std::sqrt(ambience_power(slots.ambience));
    if (ambience_gains_[band] > 0) fill_.set(band, matrices.missing());
    BandSources& sources = frame_.bands[band];
    sources.count = matrices.source_count();
    for (int source = 0; source < sources.count; ++source) {
      const Slot& slot = slots[matrices.source_slot(source)];
      sources.directions[source] = grid_direction(slot.beam);
      sources.partly_in_bed[source] = slot.directness < kMaxDirectness;
    }
  }
}

void Upmixer::upmix(int band) noexcept {
  const BinRange bins = config_.framing.band(band);
  const BandMatrices& matrices = matrices_[band];
  const Spectrum& slots = signals_.slots();
  signals_.load(band, frame_.transport);
  decorrelator_.push(band, slots, residual_slot(config_, matrices.slot_count()));
  signals_.predict(band, signatures_.in_band(band));

  multiply(slots.rows(bins), matrices.to_sources(), frame_.sources.rows(bins));
  multiply(slots.rows(bins), matrices.to_bed(), frame_.bed.rows(bins));
  if (ambience_gains_[band] > 0) fill_.add(decorrelator_, band, ambience_gains_[band], frame_.bed);
  for (const SignatureBasis& signature : signatures_.in_band(band)) join(band, signature);
}

// A signature acts on the whole sound field, so the sources go into the bed first, and are picked
// up from it again afterwards.
void Upmixer::join(int band, const SignatureBasis& signature) noexcept {
  const ConstRows waves = matrices_[band].waves();
  const Rows sources = frame_.sources.rows(signature.bins());
  const Rows bed = frame_.bed.rows(signature.bins());
  if (waves.rows > 0) multiply_add(sources, waves, bed);
  signature.join(signals_.layers(), frame_.bed);
  if (waves.rows == 0) return;
  multiply(bed, source_beams_[band].all(), sources);
  scale({sources}, -1);
  multiply_add(sources, waves, bed);
  scale({sources}, -1);
}

void Upmixer::reset() noexcept {
  std::ranges::fill(samples_, 0.0f);
  next_hop_ = kHopsPerBlock;
  stft_.reset();
  decorrelator_.reset();
  static constexpr BlockParameters kEmpty;
  start_block(kEmpty);
}

}  // namespace bearing
