#pragma once

#include <cstdint>
#include <string>

#include "tools/system/input_file.h"

namespace bearing::adm {

// Bytes of a file, from `begin` up to `end`.
struct Range {
  std::int64_t begin = 0, end = 0;
};

// Where a WAV file keeps its Audio Definition Model (ITU-R BS.2088).
struct Chunks {
  InputFile* file = nullptr;  // outlives every user; null if the chunks cannot be gone back to
  Range chna, axml;
};

}  // namespace bearing::adm
