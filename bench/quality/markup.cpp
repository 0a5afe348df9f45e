#include "bench/quality/markup.h"

#include <array>

namespace bearing::bench {

std::string escaped(std::string_view text) {
  std::string out;
  for (const char c : text) {
    const bool special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    out += special ? "&#" + std::to_string(c) + ';' : std::string(1, c);
  }
  return out;
}

std::string order_name(int order) {
  constexpr std::array kOrdinals = {"First", "Second", "Third",  "Fourth",
                                    "Fifth", "Sixth",  "Seventh"};
  return std::string(kOrdinals.at(order - 1)) + " order";
}

}  // namespace bearing::bench
