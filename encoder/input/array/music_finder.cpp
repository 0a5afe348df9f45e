#include "encoder/input/array/music_finder.h"

#include <algorithm>

namespace bearing {
namespace {

constexpr float kMemory = 0.5f;

}  // namespace

MusicFinder::MusicFinder(const SensorModel& model, std::optional<int> max_sources)
    : max_sources_(std::min(
          {max_sources.value_or(model.channels() <= 4 ? 1 : 3), model.channels() / 2, kMaxSlots})),
      peaks_(model) {
  for (int band = 0; band < model.bands(); ++band) subspaces_.emplace_back(model, band, kMemory);
}

void MusicFinder::find(const SensorModel& model, const WhitenedBlock& block,
                       std::span<Picks> bands) noexcept {
  for (int band = 0; band < model.bands(); ++band) {
    BandSubspace& subspace = subspaces_[band];
    subspace.update(block);
    const int sources = sorte_count(subspace.eigenvalues());
    const bool silent = subspace.eigenvalues().front() == 0;
    bands[band] = silent
                      ? Picks{}
                      : peaks_.highest(subspace.music(sources), std::min(sources, max_sources_), 0);
  }
}

}  // namespace bearing
