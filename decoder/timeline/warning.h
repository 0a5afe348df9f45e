#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>

#include "codec/base/error.h"

namespace bearing {

// A fault in a stream that does not stop it from playing.
struct Warning {
  enum class Kind {
    lost,          // pages are missing or damaged; `frames` are concealed
    bad_packet,    // the first of a run of packets that are concealed, for `status`
    jump,          // granule positions skip `frames`, which are not filled in
    truncated,     // a link has no last page
    no_headers,    // a link is joined without its Opus headers
    foreign_link,  // a link that cannot be played, for `status`, is left out
  };

  Kind kind;
  int64_t position;  // 48 kHz frames from the start of the stream
  int64_t frames = 0;
  Status status = Status::ok;
};

using WarningSink = std::function<void(const Warning&)>;

// One line, such as "at 4.770 s: the stream is truncated".
using WarningText = std::array<char, 160>;
WarningText warning_text(const Warning& warning) noexcept;
inline std::string describe(const Warning& warning) { return warning_text(warning).data(); }

}  // namespace bearing
