#pragma once

#include <cstdint>
#include <string>

#include "decoder/outputs/hrir_set.h"
#include "decoder/outputs/sofa.h"

namespace bearing {

inline constexpr std::int64_t kMaxSofaBytes = 512 << 20;
inline constexpr std::int64_t kMaxSofaValues = 100'000'000;

// A file of any convention, not yet validated. Throws Error with its name and the cause.
Sofa load_sofa(const std::string& path);

// A SOFA file or a head file. An empty path gives the built-in head. Both throw Error with the
// file's name and the cause.
HrirSet parse_head(const std::string& name, std::span<const char> bytes);
HrirSet load_head(const std::string& path);

}  // namespace bearing
