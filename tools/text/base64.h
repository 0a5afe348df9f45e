// RFC 4648 section 4.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bearing {

std::string base64(std::string_view bytes);

// Nothing if the text is not base64. Its padding may be missing.
std::optional<std::string> from_base64(std::string_view text);

}  // namespace bearing
