#pragma once

#include <span>

#include "tools/load/sofa_variables.h"

namespace bearing {

// For the files that libmysofa cannot read: 32-bit floats, attributes of netCDF's string type, and
// large or finely chunked data. Throws Error, without a file name.
SofaVariables read_with_hdf5(std::span<const char> bytes);

}  // namespace bearing
