// Open Sound Control over UDP.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bearing {

using OscHandler = std::function<void(std::string_view address, std::span<const float> numbers)>;

// Hands over each message of a packet, or of its bundles, whose arguments are all finite numbers.
// Anything else is passed over.
void parse_osc(std::span<char> packet, const OscHandler& handle);

// liblo's own servers listen on every interface, so the socket is ours.
class OscSocket {
 public:
  // `address` is numeric, IPv4 or IPv6. Port 0 takes any that is free. Throws Error.
  OscSocket(const std::string& address, int port);
  OscSocket(const OscSocket&) = delete;
  OscSocket& operator=(const OscSocket&) = delete;
  ~OscSocket();

  [[nodiscard]] int port() const;

  // Handles what has arrived, and does not wait.
  void receive(const OscHandler& handle);

 private:
  int socket_ = -1;
  std::vector<char> packet_;
};

}  // namespace bearing
