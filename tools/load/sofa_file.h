#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "decoder/outputs/hrir_set.h"
#include "decoder/outputs/sofa.h"
#include "tools/system/child_process.h"
#include "tools/text/text.h"

namespace bearing {

inline constexpr std::int64_t kMaxSofaBytes = 512 << 20;
inline constexpr std::int64_t kMaxSofaValues = 100'000'000;

// libmysofa and libhdf5 crash or hang on some damaged files. A program passes run_in_child here as
// it starts, and those files are then refused. The library starts no process, and does not.
using Isolation = decltype(&run_in_child);
void isolate_sofa_parsers(Isolation run);

// A file of any convention, not yet validated. Throws Error with its name and the cause.
// `warn` hears of what is dropped or guessed, here and below.
Sofa parse_sofa(const std::string& name, std::span<const char> bytes, const Warn& warn = {});
Sofa load_sofa(const std::string& path, const Warn& warn = {});

// A SOFA file or a head file. An empty path gives the built-in head. Both throw Error with the
// file's name and the cause.
HrirSet parse_head(const std::string& name, std::span<const char> bytes, const Warn& warn = {});
HrirSet load_head(const std::string& path, const Warn& warn = {});

}  // namespace bearing
