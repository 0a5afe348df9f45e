// From the name of an output, such as "binaural", "7.1.4" or a layout file, to the output.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "codec/dsp/conventions.h"
#include "decoder/outputs/microphone_output.h"
#include "decoder/outputs/pressure_matching.h"
#include "decoder/render/output.h"
#include "tools/text/text.h"

namespace bearing {

struct TargetOptions {
  std::string to = "binaural";
  std::string sofa{};  // empty for the built-in head
  MicrophoneOutput::Bed pair_bed = MicrophoneOutput::Bed::sphere;

  // The bytes of files, in place of their names. A layout goes with "layout" or "pressure".
  std::optional<std::string_view> head{}, layout{};

  // For "pressure:LAYOUT".
  float zone_radius_m = PressureMatching().zone_radius_m;
  PressureMatching::AboveAliasing above_aliasing = PressureMatching().above_aliasing;
  std::string room_responses{};         // a folder with a recording for each loudspeaker
  std::string room_array{};             // what made them: a preset or a file
  std::optional<RoomResponses> room{};  // what load_room() makes of those two
};

struct Target {
  std::shared_ptr<const Output> output;
  std::uint32_t channel_mask = 0;          // for a WAV file
  std::optional<Convention> convention{};  // if it is Ambisonics
};

// Throws Error for a name that is no target, or for options that do not go with it. It reads no
// file, so its errors are those of usage.
void check_target(const TargetOptions& options);

// Throws Error. `warn` hears what was passed over or guessed in a file.
Target make_target(const TargetOptions& options, const Warn& warn = {});

// For help and completion: the targets that are plain words.
std::vector<std::string> target_names();

}  // namespace bearing
