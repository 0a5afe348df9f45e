// The recordings that a sweep runs on.
#pragma once

#include <filesystem>
#include <optional>

#include "bench/quality/sweep.h"
#include "codec/dsp/conventions.h"

namespace bearing::bench {

// The first `seconds` of each Ambisonic file in a folder, by name. What is left out or in doubt is
// explained in `notes`. Throws Error if the folder cannot be read.
std::vector<Item> read_items(const std::filesystem::path& folder,
                             std::optional<Convention> convention, double seconds,
                             std::vector<std::string>& notes);

// Mixed scenes, then instruments in live rooms. Each comes twice: at third order and at first.
std::vector<Item> simulate_items(int scenes, int recitals, double seconds);

}  // namespace bearing::bench
