#include "tools/load/named_places.h"

#include <algorithm>
#include <cctype>

#include "tools/load/loudspeaker_names.h"

namespace bearing {
namespace {

constexpr float kClearly = 0.1f;  // of a unit vector: 6 degrees off a plane

struct Word {
  std::string_view spellings;
  Vec3 way;
};

// A lower ring may well be above the horizon, so there is no word for down.
constexpr Word kWords[] = {
    {"left links gauche izquierda sinistra flu fld blu bld lfu lfd lbu lbd", {0, 1, 0}},
    {"right rechts droite derecha destra fru frd bru brd rfu rfd rbu rbd", {0, -1, 0}},
    {"front", {1, 0, 0}},
    {"rear back", {-1, 0, 0}},
    {"top height upper ceiling", {0, 0, 1}},
};

// In lower case, from "Left surround 2" or "LeftSurround".
std::vector<std::string> words_of(const std::string& name) {
  std::vector<std::string> words(1);
  unsigned char last = 0;
  for (const unsigned char c : name) {
    if (std::isalpha(c) == 0 || (std::isupper(c) != 0 && std::islower(last) != 0))
      words.emplace_back();
    if (std::isalpha(c) != 0) words.back() += static_cast<char>(std::tolower(c));
    last = c;
  }
  return words;
}

float sign_of(float value) { return value > kClearly ? 1 : value < -kClearly ? -1 : 0; }

// For each axis 1, -1, or 0 if the name does not say. A stage's left is the audience's right.
Vec3 way_of(const std::string& name) {
  if (const std::optional<Layout> known = layout_of_names({&name, 1});
      known && !known->loudspeakers.empty()) {
    const Vec3 usual = known->loudspeakers[0].direction;
    return {usual.x > 0.99f ? 1.0f : 0.0f, sign_of(usual.y), 0};
  }
  const std::vector<std::string> words = words_of(name);
  Vec3 way;
  for (const Word& word : kWords) {
    const auto spellings = split(word.spellings, ' ');
    if (std::ranges::find_first_of(words, spellings) != words.end()) way = way + word.way;
  }
  if (std::ranges::count(words, "stage") > 0) way.y = -way.y;
  return way;
}

}  // namespace

bool is_mirrored(std::span<const NamedPlace> places) {
  bool left = false, right = false;
  for (const NamedPlace& place : places) {
    const float side = way_of(place.name).y;
    if (side == 0) continue;
    if (side * place.direction.y > -kClearly) return false;
    (side > 0 ? left : right) = true;
  }
  return left && right;
}

void warn_of_misnamed(std::span<const NamedPlace> places, const Text& text) {
  for (const auto& [name, direction] : places) {
    const Vec3 way = way_of(name);
    const char* found = nullptr;
    if (way.z * direction.z < -kClearly) found = "below the horizon";
    if (way.x * direction.x < -kClearly) found = way.x > 0 ? "behind" : "in front";
    if (way.y * direction.y < -kClearly) found = way.y > 0 ? "on the right" : "on the left";
    if (found == nullptr) continue;
    return text.warn(0,
                     in_quotes(name) + " lies " + found +
                         " by its numbers, which are followed; azimuth turns to the left from the "
                         "front, and x is front, y left and z up");
  }
}

}  // namespace bearing
