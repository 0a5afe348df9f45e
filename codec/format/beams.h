// The matrices that follow from a band's slots (spec 6.4 to 6.7). Signals are rows, so a matrix
// mixes from the right.
#pragma once

#include <array>
#include <span>

#include "codec/dsp/matrix.h"
#include "codec/format/parameters.h"

namespace bearing {

// How much a harmonic counts in a band, from 0 to 1. A head hardly senses the high degrees at low
// frequencies, and senses height less than width. Beams that shun both serve it with fewer slots.
float harmonic_weight(const StreamConfig& config, int band, int acn) noexcept;

// (bands, harmonics): the square roots of those, which take a scene to its weighted harmonics.
// With `inverse` they take it back.
Matrix root_weights(const StreamConfig& config, bool inverse = false);
void set_root_weights(const StreamConfig& config, bool inverse, Matrix& weights);

// The power of each harmonic's decorrelated fill, relative to the residual's, and its inverse
// before rounding.
float ambience_power(int level) noexcept;
float ambience_level(float power) noexcept;

inline constexpr float kShortestRow = 1.0f / 64;

// Makes `row` of `rows` orthogonal to those before it and of unit length, and returns the length
// that it had in between. A row that was all but spanned already becomes zero. If `twin` has rows,
// it undergoes the same row operations.
float orthonormalize(Rows rows, int row, Rows twin = {}) noexcept;

// With transport t = scene * transpose(beams), a decoder gets
//   sources = t * to_sources
//   bed     = t * to_bed + fill * missing
// and the scene comes back as sources * waves + bed.
class BandMatrices {
 public:
  BandMatrices(const StreamConfig& config, int band);

  // Starts again with no slots. It allocates only for more slots than it has had.
  void configure(const StreamConfig& config);

  // Does only the work that the change from the last list calls for.
  void update(const SlotList& slots) noexcept;

  [[nodiscard]] int slot_count() const noexcept { return slots_.count; }

  // The slots with some directness, in slot order, are the sources.
  [[nodiscard]] int source_count() const noexcept { return source_count_; }
  [[nodiscard]] int source_slot(int source) const noexcept { return source_slots_[source]; }

  // (slots, harmonics): the patterns that the transport is picked up with.
  [[nodiscard]] ConstRows beams() const noexcept { return beams_.slice(0, slots_.count); }
  // (slots, harmonics): the same in weighted harmonics, where they are orthonormal.
  [[nodiscard]] ConstRows units() const noexcept { return weighted_.slice(0, slots_.count); }
  // (slots, harmonics): orthonormal rows that span the beams.
  [[nodiscard]] ConstRows basis() const noexcept { return basis_.slice(0, slots_.count); }
  // (harmonics, harmonics): the projection on what the beams miss.
  [[nodiscard]] ConstRows missing() const noexcept { return missing_.all(); }
  // (sources, harmonics): each source as a plane wave.
  [[nodiscard]] ConstRows waves() const noexcept { return waves_.slice(0, source_count_); }
  // (slots, sources)
  [[nodiscard]] ConstRows to_sources() const noexcept { return to_sources_.slice(0, slots_.count); }
  // (slots, harmonics)
  [[nodiscard]] ConstRows to_bed() const noexcept { return to_bed_.slice(0, slots_.count); }

 private:
  void build_beam(int slot) noexcept;
  void build_missing() noexcept;
  void build_sources() noexcept;
  void build_bed() noexcept;

  int band_, order_ = 0;
  std::array<float, kMaxHarmonics> weights_{};  // square roots of harmonic_weight()
  SlotList slots_;
  int source_count_ = 0;
  std::array<int, kMaxSlots> source_slots_{};

  Matrix steering_, weighted_, beams_, basis_, waves_, to_bed_;  // (slots, harmonics)
  Matrix basis_transposed_, missing_;
  Matrix from_beams_;  // (slots, slots): basis = from_beams * beams
  Matrix to_basis_, pickup_, estimator_, to_sources_, unexplained_;
};

}  // namespace bearing
