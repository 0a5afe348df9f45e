#include "tools/library/boundary.h"

#include <array>
#include <cstdio>

namespace bearing::api {
namespace {

thread_local std::array<char, 512> last_error{};
thread_local std::string last_warnings;

}  // namespace

bearing_result fail(bearing_result result, const char* message) noexcept {
  std::snprintf(last_error.data(), last_error.size(), "%s", message);
  return result;
}

std::function<void(const std::string&)> gather_warnings() {
  last_warnings.clear();
  return
      [](const std::string& line) { last_warnings += (last_warnings.empty() ? "" : "\n") + line; };
}

bearing_result write_format(const StreamConfig& config, bool mix, bearing_format* format) {
  return write_struct({.size = 0,
                       .version = config.version,
                       .order = config.scene.order,
                       .full_order = config.scene.full_order,
                       .head_locked = config.scene.head_locked ? 1 : 0,
                       .transport_channels = config.channels(),
                       .block_frames = config.framing.block(),
                       .pre_skip_frames = config.framing.pre_skip(),
                       .delay_frames = config.framing.delay(),
                       .lag_frames = config.lag(),
                       .stereo = mix ? 1 : 0},
                      format);
}

}  // namespace bearing::api

const char* bearing_version() { return BEARING_VERSION; }

const char* bearing_last_error() { return bearing::api::last_error.data(); }

const char* bearing_last_warnings() { return bearing::api::last_warnings.c_str(); }
