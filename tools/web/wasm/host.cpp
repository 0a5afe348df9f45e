#include "tools/web/wasm/host.h"

#include <cstring>
#include <type_traits>
#include <vector>

namespace bearing {

void throw_error(const std::string& message) {
  on_error(message.data(), message.size());
  __builtin_trap();
}

namespace web {
namespace {

std::vector<uint8_t> input_bytes;

}  // namespace

BEARING_EXPORT(input_buffer) uint8_t* input_buffer(size_t size) {
  input_bytes.resize(size);
  return input_bytes.data();
}

Bytes input() { return input_bytes; }

void announce_link(const StreamConfig& config, const OpusHead& head) {
  static_assert(std::is_trivially_copyable_v<LinkSetup>);
  const LinkSetup setup{config, head.gain()};
  on_link(&setup, sizeof setup, config.scene.order, config.scene.head_locked,
          config.framing.block(), head.pre_skip, config.lag());
}

void announce_warning(const Warning& warning) {
  const WarningText text = warning_text(warning);
  on_warning(text.data(), std::strlen(text.data()));
}

}  // namespace web
}  // namespace bearing
