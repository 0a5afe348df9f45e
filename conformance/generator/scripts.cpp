#include "conformance/generator/scripts.h"

#include "codec/format/grid.h"
#include "conformance/validator.h"
#include "tools/lab/simulate/random.h"

namespace bearing::conformance {
namespace {

constexpr int kTriesForASlot = 50;
constexpr float kShortestLength = 0.3f;

class RandomWalk {
 public:
  RandomWalk(const StreamConfig& config, std::uint64_t seed) : config_(config), random_(seed) {}

  BlockParameters operator()(int /*packet*/) {
    for (int band = 0; band < kBands; ++band) {
      BandParameters& now = block_.bands[band];
      const BandParameters below = band > 0 ? block_.bands[band - 1] : BandParameters{};
      if (now.count == 0 || random_.chance(0.85f)) now = next_band(band, now, below);
      now.ambience = now.count > 0 ? random_.below(kAmbienceLevels) : 0;
    }
    return block_;
  }

 private:
  BandParameters next_band(int band, const BandParameters& previous, const BandParameters& below) {
    if (random_.chance(0.15f) && is_sound(band, below)) return below;
    const int usual = previous.count > 0 ? previous.count : config_.slots;
    const int count = random_.chance(0.6f) ? usual : random_.below(config_.slots + 1);
    BandParameters next;
    if (config_.stereo && count > 0) next = {anchor_slots(random_.pick(std::array{0, 1, 2, 2}))};
    for (int tries = 0; next.count < count && tries < kTriesForASlot; ++tries) {
      const int slot = next.count++;
      next[slot] = next_slot(previous[slot], below[slot]);
      if (is_sound(band, next)) {
        tries = 0;
      } else {
        next[--next.count] = {};
      }
    }
    return next;
  }

  Slot next_slot(Slot previous, Slot below) {
    const int directness = random_.below(kMaxDirectness + 1);
    switch (random_.below(7)) {
      case 0:
        return previous;
      case 1:
        return below;
      case 2:
        return {step_from(previous.beam), directness};
      case 3:
        return {step_from(below.beam), directness};
      case 4:
        return {coarse_beam(random_.below(kCoarsePoints)), directness};
      case 5:
        return {any_direction(), directness};
      default:
        const int acn = random_.below(config_.scene.harmonics());
        return {config_.scene.has(acn) ? acn : 0, 0};
    }
  }

  int any_direction() { return kFirstDirection + random_.below(kGridPoints); }

  int step_from(int beam) {
    const auto step = [this] { return random_.below(2 * kMaxStep + 1) - kMaxStep; };
    return is_direction(beam) ? step_beam(beam, {step(), step()}).value_or(beam) : any_direction();
  }

  [[nodiscard]] bool is_sound(int band, const SlotList& slots) const {
    const std::vector<float> lengths = remaining_lengths(config_, band, slots);
    for (int i = 2 * config_.pair_slots(); i < std::ssize(lengths); ++i) {
      if (lengths[i] <= kShortestLength) return false;
    }
    return true;
  }

  StreamConfig config_;
  sim::Random random_;
  BlockParameters block_;
};

}  // namespace

int beam_towards(float azimuth_deg, float elevation_deg) {
  return nearest_beam(direction_from(azimuth_deg, elevation_deg));
}

BandParameters band_of(const std::vector<Slot>& slots, int ambience) {
  BandParameters band;
  for (const Slot slot : slots) band[band.count++] = slot;
  band.ambience = ambience;
  return band;
}

Script steady(const std::vector<Slot>& slots, int ambience) {
  return by_band([band = band_of(slots, ambience)](int, int) { return band; });
}

Script by_band(std::function<BandParameters(int packet, int band)> parameters) {
  return [parameters = std::move(parameters)](int packet) {
    BlockParameters block;
    for (int band = 0; band < kBands; ++band) block.bands[band] = parameters(packet, band);
    return block;
  };
}

Script random_walk(const StreamConfig& config, std::uint64_t seed) {
  return RandomWalk(config, seed);
}

}  // namespace bearing::conformance
