#pragma once

#include "decoder/outputs/sofa.h"

namespace bearing {

// The KEMAR measurements of Bill Gardner and Keith Martin (MIT Media Lab, 1994), equalised for
// headphones by tools/dev/default_head. They are built in, so a player needs no file.
Sofa kemar_sofa();

// The table is in 16-bit little-endian integers. For each direction on the left it has the azimuth
// and elevation, and then the taps of the left and the right ear at 48 kHz.
inline constexpr int kDefaultHeadTaps = 128;
inline constexpr float kDefaultHeadStepsPerDegree = 100;
inline constexpr float kDefaultHeadStepsPerUnit = 8192;

}  // namespace bearing
