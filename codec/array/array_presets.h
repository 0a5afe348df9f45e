// The microphone arrays that are known by name.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "codec/array/microphone_array.h"

namespace bearing {

struct ArrayPreset {
  std::string_view name, description;
  MicrophoneArray (*make)();
};

std::span<const ArrayPreset> array_presets() noexcept;

// The preset of a name such as "em32", or "ambeo:down" with a mounting; nothing if there is none.
// Throws Error if the preset is known and the mounting is not.
std::optional<MicrophoneArray> find_array_preset(std::string_view name);

// Turns a modelled array from standing upright to one of these:
//   up                tip up, front mark forward
//   down              tip down, front mark forward
//   endfire           tip forward, front mark down
//   endfire-inverted  tip forward, front mark up
// Throws Error for any other, and for a cylinder that is not up.
void mount(MicrophoneArray& array, std::string_view mounting);

}  // namespace bearing
