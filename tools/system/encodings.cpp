#include "tools/system/encodings.h"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>

namespace bearing {

std::optional<std::string> recode(std::string_view bytes, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  std::string result;
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to it
  std::size_t left = bytes.size();
  for (bool valid = true; valid && left > 0;) {
    std::array<char, 4096> piece{};
    char* out = piece.data();
    std::size_t room = piece.size();
    valid =
        iconv(converter, &in, &left, &out, &room) != static_cast<std::size_t>(-1) || errno == E2BIG;
    result.append(piece.data(), out);
  }
  iconv_close(converter);
  return left == 0 ? std::optional(result) : std::nullopt;
}

}  // namespace bearing
