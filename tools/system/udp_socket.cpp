#include "tools/system/udp_socket.h"

#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <memory>

#include "codec/base/error.h"

namespace bearing {

constexpr size_t kMaxPacketBytes = 65536;
constexpr int kMaxPacketsAtOnce = 1024;  // so that a flood cannot hold up the audio

UdpSocket::UdpSocket(const std::string& address, int port) : packet_(kMaxPacketBytes) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_DGRAM;
  hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
  addrinfo* found = nullptr;
  if (getaddrinfo(address.c_str(), std::to_string(port).c_str(), &hints, &found) != 0) {
    throw Error(address + ": not an IP address");
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  socket_ = socket(found->ai_family, found->ai_socktype, found->ai_protocol);
  if (socket_ < 0 || bind(socket_, found->ai_addr, found->ai_addrlen) != 0) {
    const std::string cause = describe_errno(errno);
    if (socket_ >= 0) close(socket_);
    throw Error("cannot listen on " + address + " UDP port " + std::to_string(port) + ": " + cause);
  }
}

UdpSocket::~UdpSocket() { close(socket_); }

int UdpSocket::port() const {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
  getsockname(socket_, reinterpret_cast<sockaddr*>(&storage), &size);
  return ntohs(storage.ss_family == AF_INET6 ? reinterpret_cast<sockaddr_in6&>(storage).sin6_port
                                             : reinterpret_cast<sockaddr_in&>(storage).sin_port);
}

void UdpSocket::receive(const std::function<void(std::span<char>)>& handle) {
  for (int i = 0; i < kMaxPacketsAtOnce; ++i) {
    const ssize_t size = recv(socket_, packet_.data(), packet_.size(), MSG_DONTWAIT);
    if (size < 0) return;
    handle(std::span(packet_).first(size));
  }
}

}  // namespace bearing
