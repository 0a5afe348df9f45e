// A head in a compact file, which carries its own mesh and so needs neither a SOFA reader nor
// Qhull. It is made of 16-bit little-endian words:
//
//   "BRGHEAD1", then the counts of taps, responses, directions, imaginary vertices and triangles
//   for each tap at 48 kHz     its signed value in each response, plus 128
//   for each direction         azimuth and elevation, signed; the left and the right response
//   for each imaginary vertex  x, y and z, as floats of two words
//   for each triangle          three vertices, of which the directions are the first
//
// The taps have all their low bytes first, and then all their high bytes. Most of those are zero,
// so gzip saves a fifth more on the way to a browser.
#pragma once

#include <string_view>
#include <vector>

#include "codec/base/bytes.h"
#include "decoder/outputs/hrir_set.h"

namespace bearing {

inline constexpr std::string_view kHeadFileMagic = "BRGHEAD1";
inline constexpr int kHeadTapOffset = 128;
inline constexpr float kHeadStepsPerDegree = 100;
inline constexpr float kHeadStepsPerUnit = 8192;

bool is_head_file(Bytes file) noexcept;

// Throws Error if it is damaged.
HrirSet read_head_file(Bytes file);

// The other two take Qhull, and throw Error as HrirSet does.

// Any head, cut down to 4 ms and to directions about 7 degrees apart.
std::vector<uint8_t> write_head_file(const Sofa& sofa);

// A head as it is, which must be at 48 kHz, in degrees, without delays and within the ranges.
std::vector<uint8_t> pack_head_file(const Sofa& sofa);

}  // namespace bearing
