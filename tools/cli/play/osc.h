// Open Sound Control over UDP.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bearing {

struct OscMessage {
  std::string_view address;
  std::string_view types;          // a letter for each argument
  std::span<const float> numbers;  // those arguments that are finite numbers
};

using OscHandler = std::function<void(const OscMessage&)>;

// Hands over each message of a packet, or of its bundles. Returns whether all of it was OSC.
bool parse_osc(std::span<char> packet, const OscHandler& handle);

// liblo's own servers listen on every interface, so the socket is ours.
class OscSocket {
 public:
  // `address` is numeric, IPv4 or IPv6. Port 0 takes any that is free. Throws Error.
  OscSocket(const std::string& address, int port);
  OscSocket(const OscSocket&) = delete;
  OscSocket& operator=(const OscSocket&) = delete;
  ~OscSocket();

  [[nodiscard]] int port() const;

  // Hands over the packets that have arrived, and does not wait.
  void receive(const std::function<void(std::span<char>)>& handle);

 private:
  int socket_ = -1;
  std::vector<char> packet_;
};

}  // namespace bearing
