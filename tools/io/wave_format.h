// What the reader and the writer of WAV files share.
#pragma once

#include <array>
#include <string_view>
#include <utility>

namespace bearing {

inline constexpr unsigned kWaveInteger = 1, kWaveFloat = 3, kWaveExtensible = 0xFFFE;

// The subformat GUID of an extensible file, after the two bytes that hold one of the codes above.
// Readers take B-format to mean FuMa.
inline constexpr std::string_view kPlainGuidTail{"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 14};
inline constexpr std::string_view kBFormatGuidTail{"\0\0\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0",
                                                   14};

// The entries of an INFO list, and their names as Vorbis comments.
inline constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kInfoTags = {{
    {"INAM", "TITLE"},
    {"IART", "ARTIST"},
    {"IPRD", "ALBUM"},
    {"ICRD", "DATE"},
    {"IGNR", "GENRE"},
    {"ICMT", "COMMENT"},
    {"ICOP", "COPYRIGHT"},
    {"ITRK", "TRACKNUMBER"},
}};

}  // namespace bearing
