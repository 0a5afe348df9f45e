// Text for HTML and SVG.
#pragma once

#include <string>
#include <string_view>

namespace bearing::bench {

std::string escaped(std::string_view text);

// As in "Third order".
std::string order_name(int order);

}  // namespace bearing::bench
