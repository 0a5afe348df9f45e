#include "tools/cli/play/osc.h"

#include <lo/lo.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <limits>
#include <memory>

#include "codec/base/error.h"
#include "tools/system/input_file.h"

namespace bearing {
namespace {

constexpr size_t kMaxPacketBytes = 65536;
constexpr int kMaxPacketsAtOnce = 1024;  // so that a flood cannot hold up the audio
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

OscSocket::OscSocket(const std::string& address, int port) : packet_(kMaxPacketBytes) {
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
    throw Error("cannot listen for OSC on " + address + " port " + std::to_string(port) + ": " +
                cause);
  }
}

OscSocket::~OscSocket() { close(socket_); }

int OscSocket::port() const {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
  getsockname(socket_, reinterpret_cast<sockaddr*>(&storage), &size);
  return ntohs(storage.ss_family == AF_INET6 ? reinterpret_cast<sockaddr_in6&>(storage).sin6_port
                                             : reinterpret_cast<sockaddr_in&>(storage).sin_port);
}

void OscSocket::receive(const std::function<void(std::span<char>)>& handle) {
  for (int i = 0; i < kMaxPacketsAtOnce; ++i) {
    const ssize_t size = recv(socket_, packet_.data(), packet_.size(), MSG_DONTWAIT);
    if (size < 0) return;
    handle(std::span(packet_).first(size));
  }
}

}  // namespace bearing
