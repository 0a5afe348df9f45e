#include "encoder/scene_encoder.h"

#include <algorithm>

#include "codec/format/syntax.h"
#include "codec/format/transport.h"

namespace bearing {
namespace {

// What the held signatures carry needs no beam, so the search sees it at this gain. It is not left
// out: the first beam should still point at a tone's source.
constexpr float kHeldGain = 0.38f;

// The signature search counts harm at half the allocator's scale, and its bits go on paying. They
// pay less where the slots already hold most of the scene: at first order.
constexpr float kSignaturePrice = 0.25f;
constexpr float kCoveredSignaturePrice = 0.5f;

// Of the loudest hop. It does not depend on the rate, so neither does the boost.
float peak_energy(std::span<const Spectrum> scene) {
  float peak = 0;
  for (const Spectrum& hop : scene) peak = std::max(peak, energy({hop.all()}));
  return peak;
}

}  // namespace

SceneEncoder::SceneEncoder(const RatePlan& plan)
    : plan_(plan),
      config_(plan_.config),
      synthesis_(config_.framing.hop, config_.channels()),
      damped_(kHopsPerBlock, {config_.framing.bins(), config_.scene.harmonics()}),
      transport_(kHopsPerBlock, {config_.framing.bins(), config_.channels()}),
      emphasis_(emphasis_gains(config_, false)),
      loudness_(config_),
      allocator_(plan, loudness_),
      search_(config_, plan.key_interval == 1),
      levels_(config_, plan.scene_bitrate()),
      signatures_(config_),
      booster_(config_) {
  for (int band = 0; band < kBands; ++band) bands_.emplace_back(config_, band);
  if (config_.version == 1) return;
  signature_search_.emplace(config_, signatures_, plan.key_interval == 1);
  for (auto& hop : layers_) hop.fill(std::vector<Complex>(config_.framing.bins()));
}

void SceneEncoder::process(SceneBlock& input, TransportBlock& block) {
  block.key = blocks_to_key_ == 0;
  blocks_to_key_ = (block.key ? plan_.key_interval : blocks_to_key_) - 1;

  input_ = &input;
  scene_ = input.scene;
  loudness_.measure(scene_);
  const float peak = peak_energy(scene_);

  const int limit = plan_.metadata_bit_limit(block.key);
  const int signature_bits = choose_signatures(block, limit - choose_bands(block));
  for (int band = 0; band < kBands; ++band) downmix(band);
  const int band_bits = choose_levels(block, limit - signature_bits);

  allocator_.spend_metadata(band_bits, signature_bits);
  block.allocation = allocator_.allocate(block.parameters, loads_, levels_);
  synthesise(block, levels_.peak_energy() > 0 ? peak : 0);
  last_ = block.parameters;
}

void SceneEncoder::observe(int band) noexcept {
  const std::span<const SignatureBasis> held = signatures_.in_band(band);
  is_damped_[band] = !held.empty();
  if (!is_damped_[band]) return bands_[band].observe(scene_);
  const BinRange bins = config_.framing.band(band);
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    copy({scene_[hop].rows(bins)}, {damped_[hop].rows(bins)});
    for (const SignatureBasis& signature : held) signature.damp(kHeldGain, damped_[hop]);
  }
  bands_[band].observe(damped_);
}

SlotList SceneEncoder::choose_slots(int band) noexcept {
  const int count = loudness_.audible(band) ? allocator_.slot_count(band) : 0;
  const SearchCosts costs = allocator_.costs(band);
  if (const BlockDirections* given = input_->directions) {
    return count > 0 ? search_.impose(band, (*given)[band]) : SlotList{};
  }
  SlotList slots = search_.choose(band, bands_[band].covariance(), count, costs);
  bands_[band].choose_directness(slots, last_.bands[band]);
  return slots;
}

// What a band can have for a few bits: its last slots, or in a key packet those below.
BandParameters SceneEncoder::cheapest(const TransportBlock& block, int band) const noexcept {
  if (!loudness_.audible(band)) return {};
  const BandParameters omni = {SlotList{.count = 1}};
  if (block.key && band == 0) return omni;
  const BandParameters& neighbour =
      block.key ? block.parameters.bands[band - 1] : last_.bands[band];
  return neighbour.count > 0 ? neighbour : omni;
}

// Chooses the slots, and returns about how many bits the bands will take.
int SceneEncoder::choose_bands(TransportBlock& block) noexcept {
  int bits = 0;
  for (int band = 0; band < kBands; ++band) {
    observe(band);
    const BandContext context(config_, last_, block.parameters, band, block.key);
    BandParameters& parameters = block.parameters.bands[band];
    parameters = {choose_slots(band)};
    if (parameters.count > 0) parameters.ambience = context.nearest.ambience;
    const auto band_bits = [&] {
      return count_bits(config_.version,
                        [&](FieldWriter& out) { write_band(out, context, parameters); });
    };

    // The lowest rates cannot pay for every change.
    frozen_[band] = bits + band_bits() > plan_.band_bit_limit();
    if (frozen_[band]) parameters = cheapest(block, band);
    bits += band_bits();
    bands_[band].set_slots(parameters);
  }
  return bits;
}

int SceneEncoder::choose_signatures(TransportBlock& block, int most_bits) noexcept {
  if (!signature_search_) return 0;
  std::array<BandOutlook, kBands> outlooks;
  for (int band = 0; band < kBands; ++band) {
    outlooks[band] = {&bands_[band].matrices(), allocator_.costs(band).noise};
  }
  const bool is_covered = config_.scene.order == 1;
  const float price =
      (is_covered ? kCoveredSignaturePrice : kSignaturePrice) * allocator_.bit_price();
  const int bits =
      signature_search_->choose(scene_, loudness_, outlooks, {price, most_bits, block.key},
                                last_.signatures, block.parameters.signatures);
  signatures_.update(block.parameters);
  for (int band = 0; band < kBands; ++band) {
    signatures_.build(band, block.parameters, bands_[band].matrices());
  }
  return bits;
}

// Moves what the signatures carry from the scene to `layers_`.
SlotEnergies SceneEncoder::split_signatures(int band) noexcept {
  SlotEnergies energies{};
  for (const SignatureBasis& signature : signatures_.in_band(band)) {
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      signature.split(scene_[hop], layers_[hop]);
      for (int layer = 0; layer < signature.depth(); ++layer) {
        for (int bin = signature.bins().first; bin < signature.bins().last; ++bin) {
          energies[layer] += std::norm(layers_[hop][layer][bin]);
        }
      }
    }
  }
  if (is_damped_[band] || !signatures_.in_band(band).empty()) bands_[band].observe(scene_);
  return energies;
}

void SceneEncoder::downmix(int band) noexcept {
  BandLoad& load = loads_[band];
  load = bands_[band].balance(split_signatures(band), input_->directions != nullptr);
  bands_[band].downmix(load.gain, scene_, transport_);
  insert_signatures(band, load.gain);
}

void SceneEncoder::insert_signatures(int band, float gain) noexcept {
  for (const SignatureBasis& signature : signatures_.in_band(band)) {
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      for (int layer = 0; layer < signature.depth(); ++layer) {
        for (int bin = signature.bins().first; bin < signature.bins().last; ++bin) {
          transport_[hop].set(bin, layer, gain * layers_[hop][layer][bin]);
        }
      }
    }
  }
}

// Sets the ambience and the ceilings, and returns the bits of the bands and the ceilings.
int SceneEncoder::choose_levels(TransportBlock& block, int most_bits) noexcept {
  levels_.measure(transport_);
  int bits = 0;
  for (int band = 0; band < kBands; ++band) {
    BandParameters& parameters = block.parameters.bands[band];
    if (parameters.count > 0 && !frozen_[band]) {
      const float residual = levels_.band_energy(band, residual_slot(config_, parameters.count));
      parameters.ambience =
          choose_ambience(loads_[band].fill_power, residual, last_.bands[band].ambience);
    }
    bits += count_bits(config_.version, [&](FieldWriter& out) {
      write_band(out, {config_, last_, block.parameters, band, block.key}, parameters);
    });
  }
  if (config_.version == 1) return bits;
  Ceilings& ceilings = block.parameters.ceilings;
  ceilings = levels_.ceilings(last_.ceilings, allocator_.noise());
  const int ceiling_bits = count_bits(config_.version, [&](FieldWriter& out) {
    write_ceilings(out, block.key ? Ceilings{} : last_.ceilings, ceilings);
  });
  if (bits + ceiling_bits <= most_bits) return bits + ceiling_bits;
  ceilings = {};
  return bits;
}

void SceneEncoder::synthesise(TransportBlock& block, float peak_energy) {
  const auto step = static_cast<std::size_t>(config_.framing.hop) * config_.channels();
  block.samples.resize(kHopsPerBlock * step);
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    const Rows rows = transport_[hop].all();
    apply_emphasis(emphasis_.all(), {rows}, {rows});
    for (int row = 0; row < rows.rows && config_.scene.head_locked; ++row) {
      std::ranges::copy(input_->head_locked[hop].all()[row], &rows[row][config_.slots]);
    }
    synthesis_.process(transport_[hop], std::span(block.samples).subspan(hop * step, step));
    transport_[hop].clear();
  }
  if (config_.version > 1) block.parameters.boost = booster_.process(peak_energy, block.samples);
}

}  // namespace bearing
