#include "tools/cli/play/osc.h"

#include <lo/lo.h>

#include <cmath>
#include <limits>
#include <memory>
#include <vector>

namespace bearing {
namespace {

constexpr int kMaxBundleDepth = 8;
constexpr size_t kBundleHeaderBytes = 16;  // "#bundle" and a time, which a tracker leaves at "now"

bool parse_message(std::span<char> bytes, const OscHandler& handle) {
  const std::unique_ptr<void, decltype(&lo_message_free)> message(
      lo_message_deserialise(bytes.data(), bytes.size(), nullptr), lo_message_free);
  if (!message) return false;
  const std::string_view types = lo_message_get_types(message.get());
  std::vector<float> numbers;
  lo_arg** arguments = lo_message_get_argv(message.get());
  for (std::size_t i = 0; i < types.size(); ++i) {
    const auto type = static_cast<lo_type>(types[i]);
    if (lo_is_numerical_type(type) == 0) continue;
    const lo_hires value = lo_hires_val(type, arguments[i]);
    if (std::abs(value) <= std::numeric_limits<float>::max()) {
      numbers.push_back(static_cast<float>(value));
    }
  }
  handle({bytes.data(), types, numbers});
  return true;
}

bool parse_element(std::span<char> bytes, const OscHandler& handle, int depth) {
  if (!std::string_view(bytes.data(), bytes.size()).starts_with("#bundle")) {
    return parse_message(bytes, handle);
  }
  if (bytes.size() < kBundleHeaderBytes || depth == kMaxBundleDepth) return false;
  bool whole = true;
  for (bytes = bytes.subspan(kBundleHeaderBytes); bytes.size() >= 4;) {
    size_t size = 0;
    for (const char byte : bytes.first(4)) size = size << 8 | static_cast<uint8_t>(byte);
    if (size > bytes.size() - 4) return false;
    whole &= parse_element(bytes.subspan(4, size), handle, depth + 1);
    bytes = bytes.subspan(4 + size);
  }
  return whole && bytes.empty();
}

}  // namespace

bool parse_osc(std::span<char> packet, const OscHandler& handle) {
  return parse_element(packet, handle, 0);
}

}  // namespace bearing
