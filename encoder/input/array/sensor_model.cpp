#include "encoder/input/array/sensor_model.h"

#include <algorithm>
#include <numeric>
namespace bearing {
namespace {

constexpr int kDirections = 1000;

// Radial filters are steep at low frequencies, and the phases across the array turn steadily.
constexpr float kMaxCellRatio = 0.1f;
constexpr float kMaxCellPhase = 0.4f;
constexpr int kFewCapsules = 8;          // such an array can afford narrower cells
constexpr float kMeasuredReach = 0.06f;  // m; that of a large sphere, as the true one is unknown

constexpr float kWeakestMode = 0.01f;  // diffuse energy over noise, below which a mode is dropped
constexpr float kMaxEqualisation = 4;

int cells_in(BinRange band, const Sensors& sensors, Framing framing) {
  const auto* array = std::get_if<MicrophoneArray>(&sensors);
  if (array == nullptr) return 1;
  const float reach_m = array->measured ? kMeasuredReach : std::max(array->reach_m(), 0.001f);
  const float ratio = array->channels() > kFewCapsules ? kMaxCellRatio : kMaxCellRatio / 2;
  const float widest_hz = std::min(ratio * framing.bin_hz(band.last),
                                   kMaxCellPhase * kSpeedOfSound / (2 * kPi * reach_m));
  const int wanted = static_cast<int>(std::ceil(framing.bin_hz(band.size()) / widest_hz));
  return std::min(wanted, band.size());
}

// A mode of diffuse energy d is amplified by sqrt(d) / (d + ridge), at most 1 / (2 sqrt(ridge)).
float noise_ridge(const Sensors& sensors) {
  const auto* array = std::get_if<MicrophoneArray>(&sensors);
  if (array == nullptr) return 1e-5f;
  return 0.25f *
         std::pow(10.0f, -(is_board(*array) ? kMaxBoardNoiseBoostDb : kMaxNoiseBoostDb) / 10);
}

// Above the aliasing frequency the modes are partly of higher degree than the scene, and least
// squares plays them down. This gives back that loss along each singular vector of the encoder,
// and leaves the loss that keeps noise in check, so no aliasing frequency has to be named.
void equalise(ComplexMatrix& encoder, std::span<const float> diffuse) {
  const int modes = encoder.rows();
  const int harmonics = encoder.columns();
  ComplexMatrix axes(harmonics, harmonics), inverse_axes(harmonics, harmonics);
  std::vector<float> energies(harmonics);
  correlate(encoder.all(), encoder.all(), axes.all());
  eigendecompose(axes.all(), energies);
  adjoint(axes.all(), inverse_axes.all());

  ComplexMatrix turned(modes, harmonics);
  multiply(encoder.all(), axes.all(), turned.all());
  for (int axis = 0; axis < harmonics; ++axis) {
    float kept = 0;
    for (int mode = 0; mode < modes; ++mode) {
      kept += diffuse[mode] * std::norm(turned.all()(mode, axis));
    }
    const float gain = std::sqrt(kept) / (energies[axis] + 1e-12f);
    scale_column(turned.all(), axis, std::min(gain, kMaxEqualisation));
  }
  multiply(turned.all(), inverse_axes.all(), encoder.all());
}

Cell design_cell(BinRange bins, float hz, ConstComplexRows steering, ConstComplexRows harmonics,
                 float ridge) {
  Whitening whitening = whiten(diffuse_coherence(steering), ridge, kWeakestMode * ridge);
  const int modes = whitening.matrix.columns();
  Cell cell{.bins = bins,
            .hz = hz,
            .whitener = std::move(whitening.matrix),
            .scan = ComplexMatrix(modes, kDirections),
            .scan_energy = Matrix(1, kDirections),
            .encoder = ComplexMatrix(modes, harmonics.columns()),
            .diffuse = whitening.diffuse,
            .diffuse_energy = std::reduce(whitening.diffuse.begin(), whitening.diffuse.end())};
  ComplexMatrix whitened(kDirections, modes);
  multiply(steering, cell.whitener.all(), whitened.all());
  adjoint(whitened.all(), cell.scan.all());
  column_energies(cell.scan.all(), cell.scan_energy.all());
  multiply(cell.scan.all(), harmonics, cell.encoder.all());
  scale(cell.encoder.all(), 1.0f / kDirections);
  cell.linear_error = 1 - energy(cell.encoder.all()) / static_cast<float>(harmonics.columns());
  equalise(cell.encoder, whitening.diffuse);
  return cell;
}

}  // namespace

ComplexMatrix diffuse_coherence(ConstComplexRows steering) {
  ComplexMatrix coherence(steering.columns(), steering.columns());
  correlate(steering, steering, coherence.all());
  scale(coherence.all(), 1 / static_cast<float>(steering.rows()));
  return coherence;
}

Whitening whiten(ComplexMatrix coherence, float ridge, float weakest) {
  const int channels = coherence.rows();
  std::vector<float> energies(channels);
  eigendecompose(coherence.all(), energies);

  int modes = 1;
  while (modes < channels && energies[modes] > weakest) ++modes;
  Whitening whitening{ComplexMatrix(channels, modes), {}};
  copy(coherence.corner(channels, modes), whitening.matrix.all());
  for (int mode = 0; mode < modes; ++mode) {
    const float total = energies[mode] + ridge + 1e-12f;
    scale_column(whitening.matrix.all(), mode, 1 / std::sqrt(total));
    whitening.diffuse.push_back(energies[mode] / total);
  }
  return whitening;
}

void Cell::steering_vector(int direction, ComplexRows out) const noexcept {
  for (int mode = 0; mode < modes(); ++mode)
    out.set(0, mode, std::conj(scan.all()(mode, direction)));
}

SensorModel::SensorModel(const Sensors& sensors, Framing framing,
                         std::span<const int> band_edges_hz)
    : channels_(channel_count(sensors)),
      directions_(fibonacci_sphere(kDirections)),
      harmonics_(kDirections, scene_shape(sensors).harmonics()) {
  const int scene_order = scene_shape(sensors).order;
  Steering steering(sensors, directions_);

  // The linear encoder is fitted to the whole sphere: it leaves an ambiguity as it is.
  ComplexMatrix wanted(kDirections, harmonics());
  for (int index = 0; index < kDirections; ++index) {
    evaluate_harmonics(scene_order, directions_[index], wanted.all().real()[index]);
    directions_[index] = resolve_ambiguity(sensors, directions_[index]);
    evaluate_harmonics(scene_order, directions_[index], harmonics_[index]);
  }

  const auto bin_at = [framing](int hz) { return hz * 2 * framing.hop / kSampleRate; };
  for (std::size_t edge = 1; edge < band_edges_hz.size(); ++edge) {
    const BinRange band{bin_at(band_edges_hz[edge - 1]), bin_at(band_edges_hz[edge])};
    const int count = cells_in(band, sensors, framing);
    first_cell_.push_back(static_cast<int>(cells_.size()));
    for (int index = 0; index < count; ++index) {
      const BinRange bins{band.first + band.size() * index / count,
                          band.first + band.size() * (index + 1) / count};
      const float hz = framing.bin_hz(bins.first + bins.last - 1) / 2;
      cells_.push_back(design_cell(bins, hz, steering.at(hz), wanted.all(), noise_ridge(sensors)));
      max_snapshots_ = std::max(max_snapshots_, cells_.back().snapshots());
    }
  }
  first_cell_.push_back(static_cast<int>(cells_.size()));
}

WhitenedBlock::WhitenedBlock(const SensorModel& model) {
  for (const Cell& cell : model.cells()) cells_.emplace_back(cell.snapshots(), cell.modes());
}

void WhitenedBlock::load(const SensorModel& model, std::span<const Spectrum> spectra) noexcept {
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    const Cell& cell = model.cells()[index];
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      multiply({spectra[hop].rows(cell.bins)}, cell.whitener.all(),
               cells_[index].all().slice(hop * cell.bins.size(), cell.bins.size()));
    }
  }
}

}  // namespace bearing
