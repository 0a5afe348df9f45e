#include "encoder/scene_encoder.h"

#include <cmath>

#include "codec/grid.h"
#include "codec/kernels.h"
#include "codec/least_squares.h"
#include "codec/vectors.h"

namespace bearing {
namespace {

constexpr float kMemory = 0.1f;
constexpr float kFill = 0.36f;
constexpr float kMakeUp = 0.5f;
constexpr float kSnr1 = 0.4f;
constexpr float kSnr2 = 2.2f;
constexpr float kSnr3 = 20;
constexpr float kSnrHold = 2;
constexpr float kSnrBias = 1;
constexpr float kAmbienceHold = 0.8f;
constexpr float kHearTaper = 4;
constexpr float kVertical = 1;

}  // namespace

SceneEncoder::SceneEncoder(std::unique_ptr<InputModel> input, const RatePlan& plan)
    : input_(std::move(input)),
      config_(plan.config),
      analysis_(config_.framing.hop, input_->channels()),
      synthesis_(config_.framing.hop, config_.channels()),
      frames_(kFramesPerBlock, Spectrum(config_.framing.bins(), input_->channels())),
      scene_(kFramesPerBlock, Spectrum(config_.framing.bins(), config_.scene.harmonics())),
      transport_(kFramesPerBlock, Spectrum(config_.framing.bins(), config_.channels())),
      covariances_(kBands, Matrix(config_.scene.harmonics(), config_.scene.harmonics())),
      smoothed_(covariances_),
      allocator_(plan),
      search_(config_) {
  const int q = config_.scene.harmonics();
  StreamConfig heard = config_;
  heard.taper = kHearTaper;
  for (int band = 0; band < kBands; ++band) {
    matrices_.emplace_back(config_, band);
    weights_.emplace_back(1, q);
    for (int acn = 0; acn < q; ++acn) {
      const int n = harmonic_degree(acn);
      weights_[band][0][acn] =
          taper_weight(heard, band, acn) *
          (n ? std::pow(kVertical, 1 - std::abs(harmonic_index(acn)) / float(n)) : 1);
    }
  }
  a_ = b_ = c_ = up_ = Matrix(q, q);
  ct_ = ts_ = Matrix(config_.slots, config_.slots);
  down_ = Matrix(q, config_.channels());
}

void SceneEncoder::prime(std::span<const float> samples) noexcept {
  analysis_.process(samples, frames_[0]);
}

void SceneEncoder::process(std::span<const float> samples, TransportBlock& block) {
  const std::size_t hop = config_.framing.hop;
  const int q = config_.scene.harmonics();
  for (int frame = 0; frame < kFramesPerBlock; ++frame) {
    analysis_.process(samples.subspan(frame * hop * input_->channels(), hop * input_->channels()),
                      frames_[frame]);
  }
  input_->to_scene(frames_, scene_);
  std::array<float, kBands> energies{};
  for (int band = 0; band < kBands; ++band) {
    const BinRange bins = config_.framing.band(band);
    covariances_[band].clear();
    for (const Spectrum& frame : scene_)
      correlate_add(frame.rows(bins), frame.rows(bins), covariances_[band].all());
    for (int i = 0; i < q; ++i) {
      row_scale(kMemory, smoothed_[band][i]);
      row_add(1 - kMemory, covariances_[band][i], smoothed_[band][i]);
      energies[band] += weights_[band][0][i] * covariances_[band][i][i];
    }
  }
  allocator_.weigh(energies);
  BlockLoad load;
  for (int band = 0; band < kBands; ++band) {
    load[band].energy = energies[band];
    encode_band(band, block.parameters.bands[band], load[band]);
  }
  last_ = block.parameters;
  block.allocation = allocator_.allocate(load);
  block.samples.resize(kFramesPerBlock * hop * config_.channels());
  for (int frame = 0; frame < kFramesPerBlock; ++frame) {
    if (config_.scene.head_locked) {
      for (int bin = 0; bin < config_.framing.bins(); ++bin)
        for (int side = 0; side < 2; ++side)
          transport_[frame].set(bin, config_.slots + side,
                                frames_[frame].at(bin, input_->channels() - 2 + side));
    }
    synthesis_.process(transport_[frame],
                       std::span(block.samples)
                           .subspan(frame * hop * config_.channels(), hop * config_.channels()));
  }
}

void SceneEncoder::encode_band(int band, BandParameters& parameters, BandLoad& load) noexcept {
  const int q = config_.scene.harmonics();
  const BinRange bins = config_.framing.band(band);
  const BandParameters& last = last_.bands[band];
  BandMatrices& m = matrices_[band];
  const auto w = weights_[band][0];
  const Matrix& cov = covariances_[band];
  const float energy = load.energy + 1e-30f;
  if (load.energy < 1e-6f) {
    parameters = {};
    for (int frame = 0; frame < kFramesPerBlock; ++frame) {
      const Rows rows = transport_[frame].rows(bins);
      for (int r = 0; r < rows.rows; ++r) std::ranges::fill(rows[r], 0.0f);
    }
    return;
  }
  int count = allocator_.slot_count(band);
  SlotList slots;
  const BlockDirections* given = input_->directions();
  if (given) {
    slots.count = std::min((*given)[band].count, config_.slots - 1);
    for (int i = 0; i < slots.count; ++i)
      slots[i] = {nearest_beam((*given)[band].directions[i]), kMaxDirectness};
    slots[slots.count++] = {};
    count = slots.count;
  } else {
    slots = search_.choose(band, smoothed_[band].all(), count, allocator_.costs(band));
    for (int i = 0; i < count; ++i) slots[i].directness = is_direction(slots[i].beam) ? 3 : 0;
  }
  m.update(slots);
  // weighted trace of M' C M
  const auto wtrace = [&](ConstRows mt, ConstRows c, Rows tmp) {
    multiply(c, mt, tmp);
    float sum = 0;
    for (int r = 0; r < mt.rows; ++r)
      for (int i = 0; i < q; ++i) sum += w[i] * mt[r][i] * tmp[r][i];
    return sum;
  };
  Matrix dn(q, config_.slots);
  const auto slot_cov = [&](const Matrix& c) {
    transpose(m.beams(), dn.all());
    Matrix cd(q, config_.slots);
    multiply(c.all(), dn.all(), cd.all());
    ct_.clear();
    correlate_add(dn.all(), cd.all(), ct_.slice(0, count));
  };
  const auto build_up = [&] {
    multiply(m.to_sources(), m.waves(), up_.slice(0, count));
    for (int i = 0; i < count; ++i) row_add(1, m.to_bed()[i], up_[i]);
  };
  const auto lost_of = [&](const Matrix& c) {
    multiply(dn.all(), up_.slice(0, count), b_.all());
    for (int i = 0; i < q; ++i) b_[i][i] -= 1;
    return std::max(0.0f, wtrace(b_.all(), c.all(), c_.all()));
  };
  float dimensions = 0;
  for (int i = 0; i < q; ++i) dimensions += w[i] * m.missing()[i][i];
  const bool full = dimensions < 1e-4f;
  if (!given) {
    slot_cov(smoothed_[band]);
    float density = 1e30f;
    if (!full) density = wtrace(m.missing(), smoothed_[band].all(), c_.all()) / dimensions;
    if (!full) {
      build_up();
      density = std::min(density, lost_of(smoothed_[band]) / dimensions);
    }
    for (int i = 0; i < count; ++i) density = std::min(density, ct_[i][i]);
    density = std::max(density, 1e-20f);
    Matrix sb(q, config_.slots);
    multiply(dn.all(), m.to_sources(), sb.all());
    for (int s = 0; s < m.source_count(); ++s) {
      float power = 0, noise = 0, pick = 0;
      for (int i = 0; i < q; ++i) noise += sb[i][s] * sb[i][s];
      for (int i = 0; i < count; ++i) {
        pick += std::pow(row_dot(m.basis()[i], m.waves()[s]), 2);
        for (int j = 0; j < count; ++j)
          power += m.to_sources()[i][s] * ct_[i][j] * m.to_sources()[j][s];
      }
      const float snr = (power / density - kSnrBias * noise) * pick;
      const auto level = [](float x) { return (x > kSnr1) + (x > kSnr2) + (x > kSnr3); };
      const int slot = m.source_slot(s);
      int d = level(snr);
      if (slot < last.count && last[slot].beam == slots[slot].beam)
        d = std::clamp(last[slot].directness, level(snr / kSnrHold), level(snr * kSnrHold));
      slots[slot].directness = d;
    }
    m.update(slots);
  }
  slot_cov(cov);
  build_up();
  const float kept = wtrace(up_.slice(0, count), ct_.slice(0, count), c_.slice(0, count));
  const float lost = lost_of(cov);
  load.lost = lost / energy;
  load.lost_dimensions = dimensions / std::max(w[std::min(count, q - 1)], 1e-9f);
  for (int i = 0; i < count; ++i) {
    float norm = 0;
    for (int j = 0; j < q; ++j) norm += w[j] * up_[i][j] * up_[i][j];
    load.slots[i] = ct_[i][i] * norm / energy;
  }
  const float fill = given ? 1 : kFill;
  const float gain2 =
      std::clamp(1 + kMakeUp * (energy - kept - fill * lost) / (kept + 1e-30f), 0.25f, 4.0f);
  static_cast<SlotList&>(parameters) = slots;
  parameters.ambience = 0;
  if (!full) {
    const float ratio = fill * lost / dimensions / (gain2 * ct_[count - 1][count - 1] + 1e-30f);
    const float level = 13 + 5 * std::log10(ratio + 1e-12f);
    parameters.ambience = std::abs(level - last.ambience) < kAmbienceHold
                              ? last.ambience
                              : std::clamp<int>(std::lround(level), 0, 15);
  }
  for (int i = 0; i < q; ++i)
    for (int j = 0; j < config_.slots; ++j) down_[i][j] = std::sqrt(gain2) * dn[i][j];
  for (int frame = 0; frame < kFramesPerBlock; ++frame)
    multiply(scene_[frame].rows(bins), down_.all(), transport_[frame].rows(bins));
}

}  // namespace bearing
