#pragma once

#include <cstdint>
#include <vector>

#include "decoder/scene/scene_frame.h"

namespace bearing {

// The A-weighted energy of a decoded scene, over the sphere and over time, in constant memory.
// Cells run from azimuth 180 to -180 and from elevation 90 to -90, as a listener sees them.
class EnergyMap {
 public:
  static constexpr int kCellDeg = 2, kAzimuths = 360 / kCellDeg, kElevations = 180 / kCellDeg;

  struct Peak {
    Vec3 direction;
    float level_db;  // relative to the strongest
  };

  void add(const SceneFrame& frame, Framing framing);

  // Smoothed, on a scale of their own.
  [[nodiscard]] Matrix sphere() const;               // [elevation][azimuth]
  [[nodiscard]] Matrix azimuth_over_time() const;    // [azimuth][step]
  [[nodiscard]] Matrix elevation_over_time() const;  // [elevation][step]

  // The summits of a sphere() that stand apart and within 15 dB of the highest, highest first.
  static std::vector<Peak> peaks(const Matrix& sphere);

  // The time that the steps cover, which is the duration rounded up.
  [[nodiscard]] double span_s() const noexcept;

  // The part of the energy that has no direction, and so is in none of the maps.
  [[nodiscard]] double diffuse_share() const noexcept;

 private:
  struct Step {
    std::array<float, kAzimuths> by_azimuth{};
    std::array<float, kElevations> by_elevation{};
  };

  void make_room_for_hop();
  void add_wave(Vec3 direction, float energy) noexcept;

  std::vector<double> cells_ = std::vector<double>(kElevations * kAzimuths);
  std::vector<Step> steps_;
  std::int64_t samples_ = 0, samples_per_step_ = Framing::standard().block();
  double directional_ = 0, diffuse_ = 0;
};

}  // namespace bearing
