#pragma once

#include <vector>

#include "tools/system/input_file.h"

namespace bearing {

class UdpSocket {
 public:
  // `address` is numeric, IPv4 or IPv6. Port 0 takes any that is free. Throws Error.
  UdpSocket(const std::string& address, int port);
  UdpSocket(const UdpSocket&) = delete;
  UdpSocket& operator=(const UdpSocket&) = delete;
  ~UdpSocket();

  [[nodiscard]] int port() const;

  // Hands over the packets that have arrived, and does not wait.
  void receive(const std::function<void(std::span<char>)>& handle);

 private:
  Handle socket_ = -1;
  std::vector<char> packet_;
};

}  // namespace bearing
