// The packets of a head tracker. An input is a series of them, each after its length in a byte.
#include <bit>

#include "tools/cli/play/head_tracker.h"
#include "tools/dev/fuzz/support.h"

namespace bearing::fuzz {
namespace {

using namespace std::string_literals;

bool run_osc(Bytes bytes) {
  int warnings = 0;
  HeadTracker tracker({.invert = {false, true, false}, .recentre = bytes.size() % 8 == 0},
                      [&](const std::string&) { ++warnings; });
  for (ByteReader input(bytes); !input.rest().empty();) {
    const Bytes record = input.take(input.byte());
    std::vector<char> packet(record.begin(), record.end());  // so that a sanitizer sees its end
    tracker.receive(packet);
    require_sane(tracker.pose());
  }
  require(warnings <= 5, "each kind of fault is reported once");
  return !bytes.empty() && warnings == 0;
}

std::string padded(const std::string& text) { return text + std::string(4 - text.size() % 4, 0); }

std::string big_endian(std::uint32_t word) {
  return {static_cast<char>(word >> 24), static_cast<char>(word >> 16),
          static_cast<char>(word >> 8), static_cast<char>(word)};
}

std::string message(const std::string& address, std::initializer_list<float> numbers) {
  std::string bytes = padded(address) + padded("," + std::string(numbers.size(), 'f'));
  for (const float number : numbers) bytes += big_endian(std::bit_cast<std::uint32_t>(number));
  return bytes;
}

std::string bundle(std::initializer_list<std::string> elements) {
  std::string bytes = padded("#bundle") + big_endian(0) + big_endian(1);
  for (const std::string& element : elements) bytes += big_endian(element.size()) + element;
  return bytes;
}

Input series(std::initializer_list<std::string> packets) {
  std::string bytes;
  for (const std::string& packet : packets) bytes += static_cast<char>(packet.size()) + packet;
  return bytes_of(bytes);
}

std::vector<Input> osc_seeds() {
  const std::string zeros(8, 0);
  return {
      series({message("/bearing/ypr", {90, 10, -5}), message("/bearing/recentre", {}),
              message("/bearing/xyzquat", {1, 2, 0, 0.7f, 0, 0, 0.7f})}),
      series({bundle({message("/adm/lis/xyz", {0.5f, -1, 0}),
                      bundle({message("/adm/lis/ypr", {30, 0, 0})})})}),
      series(
          {message("/SceneRotator/quaternions", {0, 1, 0, 0}), message("/SceneRotator/qw", {1})}),
      series({message("/quaternion", {1, 0, 0, 0}), message("/yaw", {-170}),
              padded("/ypr") + padded(",idh") + big_endian(45) + zeros + zeros}),
      series({padded("/recenter") + padded(",sbTt") + padded("now") + big_endian(3) + "abc\0"s +
              zeros}),
  };
}

}  // namespace

const Target kOsc{"osc", run_osc, osc_seeds};

}  // namespace bearing::fuzz
