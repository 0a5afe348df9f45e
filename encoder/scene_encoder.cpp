#include "encoder/scene_encoder.h"

#include <algorithm>

#include "codec/format/metadata.h"

namespace bearing {
namespace {

// Opus spends its full rate on the faintest noise, so that is made silence: a block below -88 dBFS,
// which takes in 16-bit dither, and a band below white noise at -130 dBFS. What is sounding stays
// so until it is a further 4 dB down.
constexpr float kSilentPower = 1.6e-9f;
constexpr float kEmptyDensity = 1e-13f;
constexpr float kGateHold = 0.4f;

}  // namespace

SceneEncoder::SceneEncoder(std::unique_ptr<InputModel> input, const RatePlan& plan)
    : input_(std::move(input)),
      plan_(plan),
      analysis_(plan.config.framing.hop, input_->channels()),
      synthesis_(plan.config.framing.hop, plan.config.channels()),
      allocator_(plan),
      search_(plan.config, plan.key_interval == 1) {
  const StreamConfig& config = plan.config;
  recorded_.assign(kHopsPerBlock, {config.framing.bins(), input_->channels()});
  scene_.assign(kHopsPerBlock, {config.framing.bins(), config.scene.harmonics()});
  transport_.assign(kHopsPerBlock, {config.framing.bins(), config.channels()});
  for (int band = 0; band < kBands; ++band) bands_.emplace_back(config, band);
}

void SceneEncoder::prime(std::span<const float> samples) noexcept {
  analysis_.process(samples, recorded_[0]);
}

void SceneEncoder::process(std::span<const float> samples, TransportBlock& block) {
  block.key = blocks_to_key_ == 0;
  blocks_to_key_ = (block.key ? plan_.key_interval : blocks_to_key_) - 1;

  analyse(samples);
  input_->to_scene(recorded_, scene_);
  observe();
  encode_bands(block);
  if (plan_.config.scene.head_locked) copy_head_locked();
  synthesise(block.samples);
}

void SceneEncoder::analyse(std::span<const float> samples) noexcept {
  const std::size_t step = samples.size() / kHopsPerBlock;
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    analysis_.process(samples.subspan(hop * step, step), recorded_[hop]);
  }
}

void SceneEncoder::observe() noexcept {
  std::array<float, kBands> energies{};
  float power = 0;
  for (int band = 0; band < kBands; ++band) {
    bands_[band].observe(scene_);
    energies[band] = bands_[band].energy();
    power += bands_[band].density() * static_cast<float>(2 * band_width_hz(band)) / kSampleRate;
  }
  allocator_.weigh(energies);

  const bool was_sounding = std::ranges::count(audible_, true) > 0;
  const bool sounding = power > kSilentPower * (was_sounding ? kGateHold : 1);
  for (int band = 0; band < kBands; ++band) {
    const float least = kEmptyDensity * (audible_[band] ? kGateHold : 1);
    audible_[band] = sounding && bands_[band].density() > least;
  }
}

SlotList SceneEncoder::choose_slots(int band) noexcept {
  if (const BlockDirections* given = input_->directions()) {
    return audible_[band] ? search_.impose(band, (*given)[band]) : SlotList{};
  }
  SlotList slots =
      search_.choose(band, bands_[band].covariance(),
                     audible_[band] ? allocator_.slot_count(band) : 0, allocator_.costs(band));
  bands_[band].choose_directness(slots, last_.bands[band]);
  return slots;
}

// What a band can have for a few bits: its last parameters, or in a key packet those below.
BandParameters SceneEncoder::cheapest(const TransportBlock& block, int band) const noexcept {
  if (!audible_[band]) return {};
  const BandParameters omni = {{.count = 1}};
  if (block.key && band == 0) return omni;
  const BandParameters& neighbour =
      block.key ? block.parameters.bands[band - 1] : last_.bands[band];
  return neighbour.count > 0 ? neighbour : omni;
}

void SceneEncoder::encode_bands(TransportBlock& block) noexcept {
  const bool isotropic = input_->directions() != nullptr;
  std::array<BandLoad, kBands> loads;
  int bits = 0;
  for (int band = 0; band < kBands; ++band) {
    BandParameters& parameters = block.parameters.bands[band];
    const int last_level = last_.bands[band].ambience;
    parameters = {choose_slots(band)};
    loads[band] = bands_[band].choose_ambience(parameters, last_level, isotropic);

    // The lowest rates cannot pay for every change.
    const int wanted_bits = band_bits(last_, block.parameters, band, block.key);
    if (bits + wanted_bits <= plan_.band_bit_limit()) {
      bits += wanted_bits;
    } else {
      const BandParameters cheap = cheapest(block, band);
      parameters = cheap;
      loads[band] = bands_[band].choose_ambience(parameters, last_level, isotropic);
      parameters = cheap;
    }
    bands_[band].downmix(scene_, transport_);
  }
  last_ = block.parameters;
  allocator_.spend_metadata(bits);
  block.allocation = allocator_.allocate(block.parameters, loads);
}

void SceneEncoder::copy_head_locked() noexcept {
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    for (int bin = 0; bin < transport_[hop].bins(); ++bin) {
      for (int side = 0; side < 2; ++side) {
        const Complex value = recorded_[hop].at(bin, input_->channels() - 2 + side);
        transport_[hop].set(bin, plan_.config.slots + side, value);
      }
    }
  }
}

void SceneEncoder::synthesise(std::vector<float>& samples) {
  const auto step = static_cast<std::size_t>(plan_.config.framing.hop) * plan_.config.channels();
  samples.resize(kHopsPerBlock * step);
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    synthesis_.process(transport_[hop], std::span(samples).subspan(hop * step, step));
  }
}

}  // namespace bearing
