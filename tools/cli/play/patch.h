// Which output of a sound card each channel goes to.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bearing {

// A place for a loudspeaker, as its bit in a WAV channel mask. 0 is a socket with only a number.
using Place = std::uint32_t;

// From the names that ALSA and PipeWire share, such as "FL" and "TRR". Any other gives 0.
Place place_named(std::string_view name);
std::vector<Place> places_named(std::string_view names);  // parted by spaces

// Whether it is the map that Linux makes up for a USB card that declares no positions: the first
// places of a channel mask. That of two or of six outputs is also a true one, and is believed.
bool is_made_up(std::span<const Place> card);

// The channels that are to be played.
struct Feed {
  int channels;
  std::uint32_t mask = 0;      // their places; 0 if they are only numbered
  std::vector<int> outputs{};  // from 0, if the user has chosen them

  [[nodiscard]] bool by_place() const noexcept;
};

class Patch {
 public:
  static constexpr int kUnplayed = -1;  // an LFE, which is silent, on a card without one

  // `card` has the place of each output. Throws Error if a channel would be lost or misplaced.
  Patch(const Feed& feed, std::span<const Place> card);

  [[nodiscard]] const std::vector<int>& outputs() const noexcept { return outputs_; }

  // As "FL 1, FR 2, FC 5", or "outputs 1-24".
  [[nodiscard]] const std::string& description() const noexcept { return description_; }

  // Frames of the feed as frames of the card. The result is valid until the next call.
  std::span<const float> spread(std::span<const float> samples);

 private:
  int width_;
  std::vector<int> outputs_;
  std::string description_;
  std::vector<float> frames_;
};

}  // namespace bearing
