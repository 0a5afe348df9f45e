// Open Sound Control. liblo only parses it, since its own servers listen on every interface.
#pragma once

#include <functional>
#include <span>
#include <string_view>

namespace bearing {

struct OscMessage {
  std::string_view address;
  std::string_view types;          // a letter for each argument
  std::span<const float> numbers;  // those arguments that are finite numbers
};

using OscHandler = std::function<void(const OscMessage&)>;

// Hands over each message of a packet, or of its bundles. Returns whether all of it was OSC.
bool parse_osc(std::span<char> packet, const OscHandler& handle);

}  // namespace bearing
