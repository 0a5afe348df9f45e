#pragma once

#include <span>

#include "decoder/outputs/sofa.h"

namespace bearing {

// For the files that libmysofa cannot read: 32-bit floats, attributes of netCDF's string type, and
// large or finely chunked data. Throws Error, without a file name.
Sofa parse_sofa_with_hdf5(std::span<const char> bytes);

}  // namespace bearing
