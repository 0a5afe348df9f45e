#include "decoder/timeline/warning.h"

#include <cstdio>
#include <cstdlib>

#include "codec/base/framing.h"

namespace bearing {
namespace {

// Not "%f", which follows the locale of the program that we are part of.
std::array<char, 32> seconds(int64_t frames) {
  const long long ms = std::abs(frames) / (kSampleRate / 1000);
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%s%lld.%03lld s", frames < 0 ? "-" : "", ms / 1000,
                ms % 1000);
  return text;
}

}  // namespace

WarningText warning_text(const Warning& warning) noexcept {
  WarningText text{};
  const auto say = [&](const char* what, const char* detail = "") {
    std::snprintf(text.data(), text.size(), "at %s: %s%s", seconds(warning.position).data(), what,
                  detail);
  };
  switch (warning.kind) {
    case Warning::Kind::lost:
      say("lost or damaged audio is concealed for ", seconds(warning.frames).data());
      break;
    case Warning::Kind::bad_packet:
      say("a packet is concealed: ", describe(warning.status));
      break;
    case Warning::Kind::jump:
      say("the stream's clock jumps by ", seconds(warning.frames).data());
      break;
    case Warning::Kind::truncated:
      say("the stream is truncated");
      break;
    case Warning::Kind::no_headers:
      say("the Opus headers are missing, and with them the tags and the input's rate");
      break;
    case Warning::Kind::foreign_link:
      say("a link is left out: ", describe(warning.status));
      break;
  }
  return text;
}

}  // namespace bearing
