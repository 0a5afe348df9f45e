#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bearing {

// Between UTF-8, UTF-16LE and BE, UTF-32LE and BE, WINDOWS-1252 and ISO-8859-1, by those names.
// Nothing if the bytes are not in the encoding `from`.
std::optional<std::string> recode(std::string_view bytes, const char* from, const char* to);

}  // namespace bearing
