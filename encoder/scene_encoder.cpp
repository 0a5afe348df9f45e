#include "encoder/scene_encoder.h"

#include <algorithm>

#include "codec/dsp/vectors.h"
#include "codec/format/syntax.h"
#include "codec/format/transport.h"
#include "encoder/search/ceilings.h"

namespace bearing {
namespace {

constexpr int kFirstTopStrip = kStrips - 2;  // from 17 kHz, where even a flat block may ring
constexpr int kCeilingParts = 8;  // of the metadata's limit, the signatures leave one for ceilings

// Of the loudest hop. It does not depend on the rate, so neither does the boost.
float peak_energy(std::span<const Spectrum> scene) {
  float peak = 0;
  for (const Spectrum& hop : scene) peak = std::max(peak, energy({hop.all()}));
  return peak;
}

// The emphasis, and a slope up to where the bands end: a step there would ring.
Matrix slot_gains(const StreamConfig& config) {
  constexpr int kSlopeCells = 5;
  Matrix gains = emphasis_gains(config, false);
  const BinRange slope = config.framing.cells(kCells - kSlopeCells, kCells);
  for (int bin = slope.first; bin < slope.last; ++bin) {
    const double part = (bin - slope.first + 1.0) / (slope.size() + 1);
    row_scale(static_cast<float>(1 + std::cos(kPi * part)) / 2, gains[bin]);
  }
  return gains;
}

// Calls `use` with the hop, the layer and the bin of each value that the signatures carry.
void for_each_value(std::span<const SignatureBasis> signatures, auto use) {
  for (const SignatureBasis& signature : signatures) {
    const BinRange bins = signature.bins();
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      for (int layer = 0; layer < signature.depth(); ++layer) {
        for (int bin = bins.first; bin < bins.last; ++bin) use(hop, layer, bin);
      }
    }
  }
}

}  // namespace

SceneEncoder::SceneEncoder(const RatePlan& plan)
    : plan_(plan),
      config_(plan_.config),
      loudness_(config_, *plan.tuning),
      texture_(config_.framing, *plan.tuning),
      slot_meter_(config_),
      onset_guard_(config_),
      beam_search_(config_, *plan.tuning, plan.key_interval == 1),
      signatures_(config_),
      transport_(kHopsPerBlock, {config_.framing.bins(), config_.channels()}),
      emphasis_(slot_gains(config_)),
      synthesis_(config_.framing.hop, config_.channels()),
      booster_(config_) {
  block_.samples.resize(static_cast<std::size_t>(config_.framing.block()) * config_.channels());
  for (int band = 0; band < kBands; ++band) bands_.emplace_back(config_, *plan.tuning, band);
  if (config_.version == 1) return;
  signature_search_.emplace(config_, *plan.tuning, signatures_, plan.key_interval == 1);
  for (auto& hop : layers_) hop.fill(std::vector<Complex>(config_.framing.bins()));
}

const TransportBlock& SceneEncoder::process(SceneBlock& input, const Outlook& outlook) {
  block_.key = blocks_to_key_ == 0;
  blocks_to_key_ = (block_.key ? plan_.key_interval : blocks_to_key_) - 1;

  const DistortionModel model(*plan_.tuning, loudness_.measure(input.scene),
                              texture_.measure(input.scene), outlook.noise);
  const bool sounds = std::ranges::count(model.loudness().audible, true) > 0;
  const float peak = sounds ? peak_energy(input.scene) : 0;
  const Job job = {input, outlook, model, onset_guard_.check(input.scene, model.texture().onset)};

  const int limit = plan_.metadata_bit_limit(block_.key);
  const int signature_bits =
      choose_signatures(job, limit - limit / kCeilingParts - choose_bands(job));
  for (int band = 0; band < kBands; ++band) downmix(job, band);
  for (int hop = 0; job.flat && hop < kHopsPerBlock; ++hop)
    job.flat->raise(config_.framing, transport_[hop]);
  block_.metadata_bits = signature_bits + choose_levels(job, limit - signature_bits);
  block_.demand = assess(model, loads_, config_.slots);
  block_.demand.is_steep = job.flat.has_value();
  synthesise(input, peak);
  last_ = block_.parameters;
  return block_;
}

// Chooses the slots, and returns about how many bits the bands will take.
int SceneEncoder::choose_bands(const Job& job) noexcept {
  int bits = 0;
  for (int band = 0; band < kBands; ++band) {
    bands_[band].observe(job.input.scene);
    BandParameters& parameters = block_.parameters.bands[band];
    const BandContext context(config_, last_, block_.parameters, band, block_.key);
    parameters = {choose_slots(job, band)};
    if (parameters.count > 0) parameters.ambience = context.nearest.ambience;

    // The lowest rates cannot pay for every change.
    frozen_[band] = bits + band_bits(band) > plan_.band_bit_limit();
    if (frozen_[band] && parameters.count > 0) parameters = cheapest(band);
    bits += band_bits(band);
    bands_[band].set_slots(parameters);
  }
  return bits;
}

SlotList SceneEncoder::choose_slots(const Job& job, int band) noexcept {
  const int count = job.model.loudness().audible[band] ? job.outlook.slots[band] : 0;
  if (job.flat) return count > 0 ? job.flat->slots : SlotList{};
  if (job.input.directions != nullptr) {
    const BandDirections& given = (*job.input.directions)[band];
    return count > 0 ? beam_search_.impose(band, std::span(given.directions).first(given.count))
                     : SlotList{};
  }
  const auto costs = BeamCosts::of(job.model, band, loads_[band], job.outlook.bit_price);
  const SlotList slots = beam_search_.choose(band, bands_[band].covariance(), count, costs);
  return bands_[band].with_directness(slots, last_.bands[band]);
}

// What a band can have for a few bits: its last slots, or in a key packet those below.
BandParameters SceneEncoder::cheapest(int band) const noexcept {
  const BandParameters omni = {SlotList{.count = 1}};
  if (block_.key && band == 0) return omni;
  const BandParameters& neighbour =
      block_.key ? block_.parameters.bands[band - 1] : last_.bands[band];
  return neighbour.count > 0 ? neighbour : omni;
}

int SceneEncoder::band_bits(int band) const noexcept {
  return count_bits(config_.version, [&](FieldWriter& out) {
    write_band(out, {config_, last_, block_.parameters, band, block_.key},
               block_.parameters.bands[band]);
  });
}

int SceneEncoder::choose_signatures(const Job& job, int most_bits) noexcept {
  if (!signature_search_) return 0;
  ChosenBeams beams;
  for (int band = 0; band < kBands; ++band) beams[band] = &bands_[band].matrices();
  const auto& [list, bits] = signature_search_->choose(
      job.input.scene, job.model, beams,
      {job.outlook.bit_price, job.flat ? 0 : most_bits, block_.key}, last_.signatures);
  block_.parameters.signatures = list;
  signatures_.update(block_.parameters);
  for (int band = 0; band < kBands; ++band)
    signatures_.build(band, block_.parameters, *beams[band]);
  return bits;
}

// The signatures take their layers out of the scene, and the beams pick up what is left.
void SceneEncoder::downmix(const Job& job, int band) noexcept {
  const std::span<Spectrum> scene = job.input.scene;
  const std::span<const SignatureBasis> signatures = signatures_.in_band(band);
  for (const SignatureBasis& signature : signatures) {
    for (int hop = 0; hop < kHopsPerBlock; ++hop) signature.split(scene[hop], layers_[hop]);
  }
  if (!signatures.empty()) bands_[band].observe(scene);
  SlotValues energies{};
  for_each_value(signatures, [&](int hop, int layer, int bin) {
    energies[layer] += std::norm(layers_[hop][layer][bin]);
  });

  BandBalance balance = bands_[band].balance(job.model, energies, job.input.directions != nullptr);
  if (job.flat) {
    balance.gains.fill(1);
    balance.fill_power = 0;
  }
  loads_[band] = balance.load;
  fill_powers_[band] = balance.fill_power;
  bands_[band].downmix(balance.gains, scene, transport_);
  for_each_value(signatures, [&](int hop, int layer, int bin) {
    transport_[hop].set(bin, layer, balance.gains[layer] * layers_[hop][layer][bin]);
  });
}

// Sets the ambience and the ceilings, and returns the bits of the bands and the ceilings.
int SceneEncoder::choose_levels(const Job& job, int most_bits) noexcept {
  const SlotLevels& levels = slot_meter_.measure(transport_);
  int bits = 0;
  for (int band = 0; band < kBands; ++band) {
    BandParameters& parameters = block_.parameters.bands[band];
    if (parameters.count > 0 && !frozen_[band]) {
      const float residual = levels.band_energy(band, parameters.count - 1);
      parameters.ambience =
          choose_ambience(fill_powers_[band], residual, last_.bands[band].ambience, *plan_.tuning);
    }
    bits += band_bits(band);
  }
  if (config_.version == 1) return bits;
  Ceilings& ceilings = block_.parameters.ceilings;
  ceilings =
      choose_ceilings(job.model, levels, config_.framing, job.outlook.bit_price, last_.ceilings);
  if (job.flat) std::fill_n(ceilings.begin(), kFirstTopStrip, 0);
  // If they do not fit, those at the top are the last to go: they hold down the most noise.
  for (auto dropped = ceilings.begin();; *dropped++ = 0) {
    const int all = bits + count_bits(config_.version, [&](FieldWriter& out) {
                      write_ceilings(out, block_.key ? Ceilings{} : last_.ceilings, ceilings);
                    });
    if (all <= most_bits || dropped == ceilings.end()) return all;
  }
}

void SceneEncoder::synthesise(const SceneBlock& input, float peak_energy) {
  const std::size_t step = block_.samples.size() / kHopsPerBlock;
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    const Rows rows = transport_[hop].all();
    apply_emphasis(emphasis_.all(), {rows}, {rows});
    for (int row = 0; row < rows.rows && config_.scene.head_locked; ++row) {
      std::ranges::copy(input.head_locked[hop].all()[row], &rows[row][config_.slots]);
    }
    synthesis_.process(transport_[hop], std::span(block_.samples).subspan(hop * step, step));
    transport_[hop].clear();
  }
  if (config_.version > 1) block_.parameters.boost = booster_.process(peak_energy, block_.samples);
}

}  // namespace bearing
