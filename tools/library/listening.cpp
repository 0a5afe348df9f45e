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

namespace {

Controls& controls_of(bearing_controls* handle) {
  return given(reinterpret_cast<Controls*>(handle));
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
    given(output) = nullptr;
    TargetOptions options;
    if (settings != nullptr) {
      const bearing_output_settings chosen = read_struct(settings);
      if (chosen.target != nullptr) options.to = chosen.target;
      if (chosen.sofa != nullptr) options.sofa = chosen.sofa;
    }
    *output = new bearing_output{make_target(options)};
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
    require(std::abs(chosen.balance) <= 1, "the balance is not from -1 to 1");
    require(chosen.source_distance_m >= 0 && std::isfinite(chosen.source_distance_m),
            "the source distance is not a length");
    Edit edit;
    edit.gain = std::pow(10.0f, chosen.gain_db / 20);
    edit.balance.fill(chosen.balance);
    if (chosen.source_distance_m > 0) edit.source_distance_m = chosen.source_distance_m;
    controls_of(controls).set_edit(edit);
    return BEARING_OK;
  });
}
