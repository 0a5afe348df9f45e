#include "tools/library/listening.h"

#include <cmath>

#include "codec/format/grid.h"
#include "tools/load/target.h"

struct bearing_output {
  bearing::Target target;
};

namespace bearing::api {

static_assert(BEARING_SAMPLE_RATE == kSampleRate);
static_assert(BEARING_BANDS == kBands);
static_assert(BEARING_MAX_SOURCES == kMaxSlots);
static_assert(BEARING_MAX_CONES == kMaxCones);

namespace {

Controls& controls_of(bearing_controls* handle) {
  return given(reinterpret_cast<Controls*>(handle));
}

std::optional<std::string_view> file_in(const void* bytes, size_t count) {
  if (bytes == nullptr && count == 0) return std::nullopt;
  return std::string_view(given(static_cast<const char*>(bytes), count).data(), count);
}

Cone cone_of(const bearing_cone& cone) {
  require(std::isfinite(cone.azimuth_deg) && std::abs(cone.elevation_deg) <= 90,
          "the axis of a cone is not a direction");
  require(cone.radius_deg >= 0 && cone.radius_deg <= 180, "the radius of a cone is not 0 to 180");
  require(cone.gain_db <= 40, "the gain of a cone is above 40 dB");
  return {direction_from(cone.azimuth_deg, cone.elevation_deg), cone.radius_deg,
          std::pow(10.0f, cone.gain_db / 20)};
}

}  // namespace

std::shared_ptr<const Output> output_of(const bearing_output* output) {
  return output != nullptr ? output->target.output : make_target({}).output;
}

bearing_result write_band(const BlockParameters& block, int index, bearing_band* band) {
  require(index >= 0 && index < kBands, "there is no such band");
  bearing_band ours{};
  ours.low_hz = static_cast<float>(kBandEdgesHz[index]);
  ours.high_hz = static_cast<float>(kBandEdgesHz[index + 1]);
  for (const Slot& slot : block.bands[index].used()) {
    if (!is_direction(slot.beam)) continue;
    ours.azimuth_deg[ours.count] = azimuth_deg(grid_direction(slot.beam));
    ours.elevation_deg[ours.count] = elevation_deg(grid_direction(slot.beam));
    ours.directness[ours.count++] = static_cast<float>(slot.directness) / kMaxDirectness;
  }
  return write_struct(ours, band);
}

}  // namespace bearing::api

using namespace bearing;
using namespace bearing::api;

bearing_result bearing_output_create(const bearing_output_settings* settings,
                                     bearing_output** output) {
  return guarded([&] {
    const Warn warn = gather_warnings();
    given(output) = nullptr;
    TargetOptions options;
    if (settings != nullptr) {
      const bearing_output_settings chosen = read_struct(settings);
      options.head = file_in(chosen.head, chosen.head_bytes);
      options.layout = file_in(chosen.layout, chosen.layout_bytes);
      if (options.layout) options.to = "layout";
      if (chosen.target != nullptr) options.to = chosen.target;
      if (chosen.sofa != nullptr) options.sofa = chosen.sofa;
    }
    *output = new bearing_output{make_target(options, warn)};
    return BEARING_OK;
  });
}

void bearing_output_destroy(bearing_output* output) { delete output; }

uint32_t bearing_output_channel_mask(const bearing_output* output) {
  return output != nullptr ? output->target.channel_mask : 0;
}

bearing_result bearing_pose_turn(bearing_pose* pose, float yaw_deg, float pitch_deg,
                                 float roll_deg) {
  return guarded([&] {
    bearing_pose turned = read_struct(pose);
    const Quaternion head = Quaternion::from_head_angles(yaw_deg, pitch_deg, roll_deg);
    std::ranges::copy(std::array{head.w, head.x, head.y, head.z}, turned.orientation);
    return write_struct(turned, pose);
  });
}

bearing_result bearing_set_pose(bearing_controls* controls, const bearing_pose* pose) {
  return guarded([&] {
    const bearing_pose chosen = read_struct(pose);
    const auto& [w, i, j, k] = chosen.orientation;
    const auto& [x, y, z] = chosen.position_m;
    const Quaternion orientation{w, i, j, k};
    const bool unset = orientation == Quaternion{0, 0, 0, 0};
    controls_of(controls).set_pose({unset ? Quaternion{} : orientation, {x, y, z}});
    return BEARING_OK;
  });
}

bearing_result bearing_set_mix(bearing_controls* controls, const bearing_mix* mix) {
  return guarded([&] {
    const bearing_mix chosen = read_struct(mix);
    require(chosen.gain_db <= 250, "the gain is above 250 dB");
    require(chosen.source_distance_m >= 0 && std::isfinite(chosen.source_distance_m),
            "the source distance is not a length");
    Edit edit;
    edit.gain = std::pow(10.0f, chosen.gain_db / 20);
    for (int band = 0; band < kBands; ++band) {
      edit.balance[band] =
          chosen.band_balance != nullptr ? chosen.band_balance[band] : chosen.balance;
      require(std::abs(edit.balance[band]) <= 1, "the balance is not from -1 to 1");
    }
    require(chosen.cone_count <= kMaxCones, "there are more than 8 cones");
    for (const bearing_cone& cone : given(chosen.cones, chosen.cone_count)) {
      edit.cones[edit.cone_count++] = cone_of(cone);
    }
    if (chosen.source_distance_m > 0) edit.source_distance_m = chosen.source_distance_m;
    controls_of(controls).set_edit(edit);
    return BEARING_OK;
  });
}
