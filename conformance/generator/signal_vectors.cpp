// One part of the signal path at a time (spec 6), then all of them at once.
#include "codec/format/beams.h"
#include "codec/format/grid.h"
#include "conformance/generator/recipes.h"
#include "conformance/validator.h"

namespace bearing::conformance {
namespace {

Buffer random_file(const StreamConfig& config, int packets, std::uint64_t seed) {
  return Draft(config, packets, random_walk(config, seed)).file();
}

// Small enough to be decoded by hand, as format-spec/example.md does.
Buffer worked_example() {
  const auto script = by_band([](int packet, int band) {
    if (band > 1) return BandParameters{};
    return band_of({{beam_towards(packet == 0 ? 80 : 90, 0), 3}}, band == 1 ? 10 : 0);
  });
  Draft draft(low_delay_config(1, 1), 2, script);
  draft.code_stream(0, {.bitrate = 8000, .cbr = true});
  draft.paging = Paging::file;
  draft.end_trim = 200;
  return draft.file();
}

// In every band the second beam is the nearest to the threshold, on one side or the other, that
// is still clear of it.
BandParameters near_threshold(const StreamConfig& config, int band, bool above) {
  const Slot first = {beam_towards(30, 40), 2};
  BandParameters best;
  float best_distance = 1;
  for (int beam = kFirstDirection; beam < kBeamCount; ++beam) {
    const BandParameters trial = band_of({first, {beam, 1}}, 8);
    const std::vector<float> lengths = remaining_lengths(config, band, trial);
    const float distance = (above ? 1.0f : -1.0f) * (lengths[2] - kShortestRow);
    if (distance > 0.1f * kShortestRow && distance < best_distance) {
      best = trial;
      best_distance = distance;
    }
  }
  return best;
}

// Every field of the configuration takes every value. Each link gives 1200 samples.
Buffer every_configuration() {
  std::vector<Buffer> links;
  for (int index = 0; index < kMaxSlots; ++index) {
    const int order = 1 + index * kMaxOrder / kMaxSlots;
    const int full_order = index % 3 == 1 ? order - 1 : order;
    const StreamConfig config = {
        {order, full_order, false}, Framing::low_delay(), index + 1, index % 8, index / 2 % 4};
    links.push_back(random_file(config, 2, 100 + index));
  }
  return concatenate(links);
}

void add_single_stages(const AddVector& add) {
  add({.name = "example",
       .purpose = "The worked example of the specification.",
       .sections = {"2", "3", "5", "6"},
       .rules = {"decoding", "exact-parsing"}},
      worked_example());
  add({.name = "harmonics",
       .purpose = "Four harmonics in the bed, with no source and no fill: the transform alone.",
       .sections = {"1.4", "6.3", "6.8"},
       .rules = {"decoding"}},
      Draft({SceneShape::full(1), Framing::standard(), 4}, 2, steady({{0}, {3}, {1}, {2}})).file());
  add({.name = "plane-wave",
       .purpose = "One source at azimuth 60 and elevation 20 degrees, with no fill.",
       .sections = {"1.4", "4.1", "6.5", "6.8"},
       .rules = {"decoding"}},
      Draft(low_delay_config(3, 1), 3, steady({{beam_towards(60, 20), 3}})).file());

  const auto directness = by_band([](int packet, int band) {
    return band_of(
        {{beam_towards(45, 0), band % 4}, {beam_towards(-30, 35), (band / 4 + packet) % 4}});
  });
  add({.name = "directness",
       .purpose = "Two sources in every pair of directness values, with no fill.",
       .sections = {"6.5"},
       .rules = {"decoding"}},
      Draft(low_delay_config(1, 2), 4, directness).file());

  const auto ambience = by_band(
      [](int packet, int band) { return band_of({{0}}, (band + 5 * packet) % kAmbienceLevels); });
  add({.name = "ambience",
       .purpose = "The omnidirectional harmonic alone, with fill at every level.",
       .sections = {"6.6", "6.7"},
       .rules = {"decoding"}},
      Draft({SceneShape::full(3), Framing::standard(), 1}, 3, ambience).file());

  const auto gaps = by_band([](int packet, int band) {
    if (packet == 2 || (band + packet) % 3 == 0) return BandParameters{};
    return packet % 2 == 0 ? band_of({{0}}, 14) : band_of({{beam_towards(90, 0), 3}, {0}}, 12);
  });
  add({.name = "empty-bands",
       .purpose = "Bands, and a whole packet, with no slots; the residual moves between channels.",
       .sections = {"5.4", "6.3", "6.6"},
       .rules = {"decoding"}},
      Draft(low_delay_config(2, 2), 5, gaps).file());

  const Slot left = {beam_towards(90, 0), 3};
  add({.name = "repeated-beams",
       .purpose = "A direction and a harmonic appear twice in a band, so rows become zero.",
       .sections = {"5.5", "6.4"},
       .rules = {"decoding"}},
      Draft(low_delay_config(2, 5), 3, steady({left, {left.beam, 1}, {2}, {0}, {2}}, 9)).file());

  constexpr StreamConfig kFlat = {{2, 0, false}, Framing::low_delay(), 2, 7, 3};
  const auto short_rows = by_band(
      [&](int packet, int band) { return near_threshold(kFlat, band, (band + packet) % 2 == 0); });
  add({.name = "short-rows",
       .purpose = "Beams whose remaining length is a little above or below the threshold.",
       .sections = {"6.4"},
       .rules = {"decoding"}},
      Draft(kFlat, 3, short_rows).file());
}

void add_configurations(const AddVector& add) {
  add({.name = "horizontal",
       .purpose = "A scene with no height, whose sources still fill every harmonic of the output.",
       .sections = {"5.2", "6.4", "6.7", "6.8"},
       .rules = {"decoding"}},
      random_file({{3, 0, false}, Framing::low_delay(), 4, 1, 0}, 3, 1));
  add({.name = "mixed-order",
       .purpose = "Fourth order on the horizon and first above, with taper and flatness.",
       .sections = {"5.2", "6.4", "6.6"},
       .rules = {"decoding"}},
      random_file({{4, 1, false}, Framing::standard(), 6, 3, 2}, 2, 2));
  add({.name = "sixteen-slots",
       .purpose = "As many slots as third order has harmonics.",
       .sections = {"6.4", "6.5", "10"},
       .rules = {"decoding", "levels"}},
      random_file(low_delay_config(3, kMaxSlots), 3, 3));
  add({.name = "head-locked",
       .purpose = "Head-locked stereo is the first Opus stream, and the last two channels.",
       .sections = {"2.2", "6.8"},
       .rules = {"decoding"}},
      random_file({{1, 1, true}, Framing::standard(), 2, 0, 1}, 2, 4));

  std::vector<Window> windows(kMaxSlots);
  for (int link = 0; link < kMaxSlots; ++link) windows[link] = {1200 * link + 600, 480};
  add({.name = "every-configuration",
       .purpose = "Sixteen links with every order, full order, slot count, taper and flatness.",
       .sections = {"2.1", "5.2", "6.4", "6.6", "10"},
       .rules = {"chaining", "decoding", "levels"},
       .stages = {Stage::metadata, Stage::ambix},
       .windows = windows},
      every_configuration());
}

}  // namespace

void add_signal_vectors(const AddVector& add) {
  add_single_stages(add);
  add_configurations(add);
}

}  // namespace bearing::conformance
