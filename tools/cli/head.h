#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace bearing::cli {

// The head file for a SOFA file, or for a head file itself. Throws Error with the file's name.
std::vector<std::uint8_t> compact_head(const std::string& path);

}  // namespace bearing::cli
