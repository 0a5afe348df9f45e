#pragma once

#include <string>

#include "decoder/hrir_set.h"

namespace bearing {

// An empty path gives the default head.
HrirSet load_hrirs(const std::string& path = "");

}  // namespace bearing
