#pragma once

#include <memory>

#include "encoder/input/input_model.h"

namespace bearing {

// The scene of `input` as a head with that orientation hears it. An array is analysed in its own
// axes first, so any array can be turned. A scene that lacks harmonics of height gets them if it is
// tilted.
std::unique_ptr<InputModel> turned(std::unique_ptr<InputModel> input, Quaternion orientation);

}  // namespace bearing
