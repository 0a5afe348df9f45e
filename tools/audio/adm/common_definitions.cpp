#include "tools/audio/adm/common_definitions.h"

#include <algorithm>
#include <array>

#include "codec/dsp/harmonics.h"

namespace bearing::adm {
namespace {

struct Angles {
  float azimuth_deg, elevation_deg = 0;
};

// Loudspeakers by their numbers, from 1. Those of an LFE are not used.
// clang-format off
constexpr Angles kPolar[] = {
    {30}, {-30}, {0}, {0}, {110}, {-110}, {22.5}, {-22.5},                               // 01
    {180}, {90}, {-90}, {0, 90}, {30, 30}, {0, 30}, {-30, 30}, {110, 30},                // 09
    {180, 30}, {-110, 30}, {90, 30}, {-90, 30}, {0, -30}, {45, -30}, {-45, -30}, {60},   // 11
    {-60}, {135}, {-135}, {135}, {-135}, {135, 30}, {-135, 30}, {0},                     // 19
    {0}, {45, 30}, {-45, 30}, {25}, {-25}, {45}, {-45}, {180, 45},                       // 21
    {150}, {-150}, {30, -30}, {-30, -30}};                                               // 29
// clang-format on
constexpr std::array<unsigned, 3> kLfes = {0x04, 0x20, 0x21};

// The same loudspeakers in the Cartesian room have numbers that are higher by this. Those that
// stand in its corners serve several layouts.
constexpr unsigned kCartesian = 0x800;
constexpr std::array<std::pair<unsigned, Vec3>, 8> kCorners = {{{0x05, {-1, 1, 0}},
                                                                {0x06, {-1, -1, 0}},
                                                                {0x0A, {0, 1, 0}},
                                                                {0x0B, {0, -1, 0}},
                                                                {0x0D, {1, 1, 1}},
                                                                {0x0F, {1, -1, 1}},
                                                                {0x10, {-1, 1, 1}},
                                                                {0x12, {-1, -1, 1}}}};

constexpr int kHighestOrder = 10;

std::optional<Block> loudspeaker(unsigned number) {
  const unsigned place = number & ~kCartesian;
  if (place < 1 || place > std::size(kPolar)) return {};
  Block block;
  block.lfe = std::ranges::count(kLfes, place) > 0;
  block.position = {false, kPolar[place - 1].azimuth_deg, kPolar[place - 1].elevation_deg, {}};
  for (const auto& [corner, in_room] : kCorners) {
    if (number == kCartesian + corner) block.position = {true, 0, 0, in_room};
  }
  return block;
}

// Each normalisation has a hundred in hexadecimal, and within it the ACN counts from 1.
std::optional<Block> harmonic(unsigned number) {
  constexpr std::array kHundreds = {Convention::ambix, Convention::n3d, Convention::fuma};
  if (number >> 8 >= kHundreds.size()) return {};
  Block block;
  block.normalisation = kHundreds[number >> 8];
  block.acn = static_cast<int>(number & 0xFF) - 1;
  const int order = block.normalisation == Convention::fuma ? kMaxFumaOrder : kHighestOrder;
  return block.acn >= 0 && block.acn < harmonic_count(order) ? std::optional(block) : std::nullopt;
}

}  // namespace

std::optional<Block> common_block(std::uint32_t id) {
  const auto type = static_cast<Type>(id >> 16);
  const unsigned number = id & 0xFFFF;
  if (type == Type::direct_speakers) return loudspeaker(number);
  if (type == Type::hoa) return harmonic(number);
  if (type == Type::binaural && (number == 1 || number == 2)) return Block{};
  return {};
}

}  // namespace bearing::adm
