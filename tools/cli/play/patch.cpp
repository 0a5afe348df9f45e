#include "tools/cli/play/patch.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "codec/base/error.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// In the order of the bits of a mask.
constexpr std::array<std::string_view, 18> kNames = {"FL",  "FR",  "FC",  "LFE", "RL",  "RR",
                                                     "FLC", "FRC", "RC",  "SL",  "SR",  "TC",
                                                     "TFL", "TFC", "TFR", "TRL", "TRC", "TRR"};
constexpr Place kLfe = 0x8, kRears = 0x30, kSides = 0x600;
constexpr std::uint32_t kFiveMains = 0x37;
constexpr int kRearToSide = 5;  // bits

std::string name_of(Place place) { return std::string(kNames[std::countr_zero(place)]); }

std::vector<Place> places_in(std::uint32_t mask) {
  std::vector<Place> places;
  for (; mask != 0; mask &= mask - 1) places.push_back(Place{1} << std::countr_zero(mask));
  return places;
}

// The places of numbered outputs: those of a WAV file, with the fourth left to the subwoofer if
// the card has an output to spare.
std::vector<Place> studio_order(const Feed& feed, int outputs) {
  const bool gap = (feed.mask & kFiveMains) == kFiveMains && outputs > feed.channels;
  return places_in(feed.mask | (gap ? kLfe : 0));
}

std::vector<int> outputs_by_place(const Feed& feed, std::vector<Place> card) {
  if (std::ranges::count(card, 0) == std::ssize(card)) {
    card = studio_order(feed, static_cast<int>(card.size()));
  }
  std::vector<int> outputs;
  for (const Place place : places_in(feed.mask)) {
    auto found = std::ranges::find(card, place);
    if (found == card.end() && (place & kRears) != 0 && (feed.mask & kSides) == 0) {
      found = std::ranges::find(card, place << kRearToSide);  // 5.1 goes by both names
    }
    if (found == card.end() && place == kLfe) {
      outputs.push_back(Patch::kUnplayed);
      continue;
    }
    if (found == card.end()) found = std::ranges::find(card, 0);
    if (found == card.end()) {
      throw Error("it has no output for " + name_of(place) + "; choose them with --outputs");
    }
    *found = place;
    outputs.push_back(static_cast<int>(found - card.begin()));
  }
  return outputs;
}

std::string describe(const Feed& feed, std::span<const int> outputs) {
  std::vector<std::string> parts;
  if (feed.by_place()) {
    const std::vector<Place> places = places_in(feed.mask);
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (outputs[i] == Patch::kUnplayed) continue;
      parts.push_back(name_of(places[i]) + " " + std::to_string(outputs[i] + 1));
    }
    return join(parts, ", ");
  }
  for (std::size_t first = 0, last = 0; first < outputs.size(); first = ++last) {
    while (last + 1 < outputs.size() && outputs[last + 1] == outputs[last] + 1) ++last;
    parts.push_back(std::to_string(outputs[first] + 1) +
                    (last > first ? "-" + std::to_string(outputs[last] + 1) : ""));
  }
  return "outputs " + join(parts, ",");
}

}  // namespace

Place place_named(std::string_view name) {
  const auto* found = std::ranges::find(kNames, name);
  return found == kNames.end() ? 0 : Place{1} << (found - kNames.begin());
}

std::vector<Place> places_named(std::string_view names) {
  std::vector<Place> places;
  for (const std::string_view name : split_words(names)) places.push_back(place_named(name));
  return places;
}

bool is_made_up(std::span<const Place> card) {
  constexpr std::size_t kAlwaysNamed = 12;
  for (std::size_t output = 0; output < std::min(card.size(), kAlwaysNamed); ++output) {
    const Place place = Place{1} << output;
    const Place other = (place & kRears) != 0 ? place << kRearToSide : place;  // the surrounds
    if (card[output] != place && card[output] != other) return false;
  }
  return card.size() > 2 && card.size() != 6;
}

// Mono needs no place: it takes the first output.
bool Feed::by_place() const noexcept {
  return outputs.empty() && channels > 1 && std::popcount(mask) == channels &&
         mask >> kNames.size() == 0;
}

Patch::Patch(const Feed& feed, std::span<const Place> card)
    : width_(static_cast<int>(card.size())), outputs_(feed.outputs) {
  if (feed.by_place()) {
    outputs_ = outputs_by_place(feed, {card.begin(), card.end()});
  } else if (outputs_.empty()) {
    outputs_.resize(feed.channels);
    std::iota(outputs_.begin(), outputs_.end(), 0);
  }
  if (const int needed = std::ranges::max(outputs_) + 1; needed > width_) {
    throw Error("it has " + std::to_string(width_) + " outputs, not " + std::to_string(needed));
  }
  description_ = describe(feed, outputs_);
}

std::span<const float> Patch::spread(std::span<const float> samples) {
  const std::size_t channels = outputs_.size();
  frames_.assign(samples.size() / channels * width_, 0);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const int output = outputs_[i % channels];
    if (output != kUnplayed) frames_[i / channels * width_ + output] = samples[i];
  }
  return frames_;
}

}  // namespace bearing
