// Heads from SOFA files, whose directions have yet to be chosen and meshed.
#include <algorithm>
#include <bit>
#include <map>
#include <string>

#include "codec/base/error.h"
#include "decoder/outputs/head_file.h"

namespace bearing {
namespace {

// Directions within a quarter of a degree are one. Dense sets are thinned to two degrees, and for
// a file to seven.
constexpr float kFineCells = 250, kDenseCells = 24, kFileCells = 7;
constexpr int kMaxDirections = 12000, kMaxFileDirections = 1000;

// A file keeps these taps, of which some come before a frontal sound and the last fade out.
constexpr int kFileTaps = 192, kFileLead = 48, kFileFade = 32;

void check_kind(const Sofa& sofa) {
  if (sofa.convention != "SimpleFreeFieldHRIR") {
    throw_error("the SOFA convention is " +
                (sofa.convention.empty() ? "unnamed" : sofa.convention) +
                ", but a head needs SimpleFreeFieldHRIR");
  }
  sofa.validate();
  if (sofa.receivers != HrirSet::kEars) {
    throw_error("the SOFA file has " + std::to_string(sofa.receivers) +
                " receivers, but a head has two ears");
  }
}

// One measurement for each cell of a grid with `cells` to the radius, from the farthest distance if
// there are several.
std::vector<int> choose_measurements(const Sofa& sofa, float cells) {
  check_kind(sofa);
  std::vector<float> distances(sofa.measurements);
  for (int i = 0; i < sofa.measurements; ++i) distances[i] = length(sofa.position_m(i));
  std::vector<float> sorted = distances;
  std::ranges::sort(sorted);
  // A tenth of the distances may be slips, and those of one shell may differ by a fifth.
  const float far_m = 0.8f * sorted[sorted.size() * 9 / 10];

  std::map<std::array<long, 3>, int> by_cell;
  for (int i = 0; i < sofa.measurements; ++i) {
    if (distances[i] < far_m) continue;
    const Vec3 p = cells * normalized(sofa.position_m(i));
    by_cell.try_emplace({std::lround(p.z), std::lround(p.y), std::lround(p.x)}, i);
  }
  if (by_cell.size() < 4) {
    throw_error("the SOFA file has " + std::to_string(by_cell.size()) +
                " distinct directions, but a head needs at least 4");
  }
  std::vector<int> chosen;
  chosen.reserve(by_cell.size());
  for (const auto& [cell, measurement] : by_cell) chosen.push_back(measurement);
  return chosen;
}

Mesh mesh_of(const Sofa& sofa, std::span<const int> measurements) {
  std::vector<Vec3> directions;
  for (const int i : measurements) directions.push_back(normalized(sofa.position_m(i)));
  return bearing::mesh_of(directions);
}

HrirSet head_of(const Sofa& sofa) {
  const std::vector<int> chosen =
      choose_measurements(sofa, sofa.measurements > kMaxDirections ? kDenseCells : kFineCells);
  Sofa kept;
  kept.rate_hz = sofa.rate_hz;
  kept.receivers = 1;
  kept.taps = sofa.taps;
  kept.responses.reserve(chosen.size() * HrirSet::kEars * sofa.taps);
  std::vector<HrirSet::Pair> ears;
  for (const int i : chosen) {
    ears.push_back({kept.measurements, kept.measurements + 1});
    for (int ear = 0; ear < HrirSet::kEars; ++ear, ++kept.measurements) {
      const std::span taps = sofa.response(i, ear);
      kept.responses.insert(kept.responses.end(), taps.begin(), taps.end());
      kept.delays.push_back(sofa.delay_samples(i, ear));
    }
  }
  return {kept, std::move(ears), mesh_of(sofa, chosen)};
}

int to_word(float value) { return std::clamp<int>(std::lround(value), INT16_MIN, INT16_MAX); }

}  // namespace

HrirSet::HrirSet(const Sofa& sofa) : HrirSet(head_of(sofa)) {}

std::vector<uint8_t> write_head_file(const Sofa& sofa) {
  const HrirSet head(sofa);
  Sofa cut;
  cut.convention = sofa.convention;
  cut.rate_hz = kSampleRate;
  cut.receivers = HrirSet::kEars;
  cut.taps = kFileTaps;
  std::vector<int> chosen = choose_measurements(sofa, kFineCells);
  if (chosen.size() > kMaxFileDirections) chosen = choose_measurements(sofa, kFileCells);
  for (const int i : chosen) {
    const Vec3 direction = normalized(sofa.position_m(i));
    for (const float angle : {azimuth_deg(direction), elevation_deg(direction)}) {
      cut.positions.push_back(std::round(angle * kHeadStepsPerDegree) / kHeadStepsPerDegree);
    }
    cut.positions.push_back(1);
    for (const std::vector<float>& taps : head.impulse_responses(direction)) {
      for (int tap = 0; tap < kFileTaps; ++tap) {
        const float fade = std::min(static_cast<float>(kFileTaps - tap) / kFileFade, 1.0f);
        cut.responses.push_back(fade * taps[HrirSet::kLead - kFileLead + tap]);
      }
    }
    ++cut.measurements;
  }
  return pack_head_file(cut);
}

std::vector<uint8_t> pack_head_file(const Sofa& sofa) {
  const std::vector<int> chosen = choose_measurements(sofa, kFineCells);
  const Mesh mesh = mesh_of(sofa, chosen);
  std::map<std::vector<int>, int> known;  // the two sides of a symmetric head share theirs
  std::vector<int> taps, rest;
  for (const int i : chosen) {
    for (const int axis : {0, 1}) {
      rest.push_back(to_word(sofa.positions[3 * i + axis] * kHeadStepsPerDegree));
    }
    for (int ear = 0; ear < HrirSet::kEars; ++ear) {
      std::vector<int> words;
      for (const float tap : sofa.response(i, ear))
        words.push_back(to_word(tap * kHeadStepsPerUnit));
      const auto [entry, is_new] = known.try_emplace(words, known.size());
      if (is_new) taps.insert(taps.end(), words.begin(), words.end());
      rest.push_back(entry->second);
    }
  }
  for (const Vec3 vertex : std::span(mesh.vertices).subspan(mesh.given)) {
    for (const float value : {vertex.x, vertex.y, vertex.z}) {
      rest.insert(rest.end(), {std::bit_cast<int>(value), std::bit_cast<int>(value) >> 16});
    }
  }
  for (const auto& corners : mesh.triangles)
    rest.insert(rest.end(), corners.begin(), corners.end());

  std::vector<int> counts = {sofa.taps, static_cast<int>(known.size()), mesh.given,
                             static_cast<int>(mesh.vertices.size()) - mesh.given,
                             static_cast<int>(mesh.triangles.size())};
  std::vector<uint8_t> file(kHeadFileMagic.begin(), kHeadFileMagic.end());
  const auto put_words = [&file](const std::vector<int>& words) {
    for (const int word : words) {
      file.push_back(word & 0xFF);
      file.push_back(word >> 8 & 0xFF);
    }
  };
  put_words(counts);
  for (const int shift : {0, 8}) {
    for (int tap = 0; tap < sofa.taps; ++tap) {
      for (size_t at = tap; at < taps.size(); at += sofa.taps) {
        file.push_back((taps[at] + kHeadTapOffset) >> shift & 0xFF);
      }
    }
  }
  put_words(rest);
  return file;
}

}  // namespace bearing
