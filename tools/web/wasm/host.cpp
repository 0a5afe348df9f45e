#include "tools/web/wasm/host.h"

#include <vector>

#include "codec/base/error.h"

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

}  // namespace web
}  // namespace bearing
