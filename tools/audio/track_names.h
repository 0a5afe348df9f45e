// The names by which recorders and editors call Ambisonic channels and tetrahedral capsules.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "codec/format/config.h"
#include "tools/audio/audio_format.h"

namespace bearing {

// Tracks that make one scene, or the four capsules of one microphone.
struct TrackSet {
  // A-format, or the scaling: the one that the names state, else the one that goes with their
  // order. Unknown for an order that goes with none.
  Content content = Content::unknown;
  bool stated = false;

  SceneShape shape;
  bool endfire = false;  // the capsules are FLD BRD BLU FRU, not FLU FRD BLD BRU

  // The track of each capsule, or of each harmonic in ACN order, with -1 for one that is absent.
  std::vector<int> tracks;
};

// Whether a name says that its track is a harmonic or a capsule: "W", "Ambi Y", "ACN 4", "FLU".
bool names_a_part(std::string_view name);

// Every whole set, in the order of the tracks. A recorder may write one scene in two conventions.
std::vector<TrackSet> find_track_sets(std::span<const std::string> names);

// What the name of a track outside any set says of it.
enum class TrackKind {
  unnamed,
  numbered,     // "Tr5", "ch 12"
  head_locked,  // "Head-locked L"
  left,         // "L" or "Left", and no more
  right,
  foreign,  // a mix, a spot microphone or a loudspeaker
  other,
};
TrackKind kind_of_track(std::string_view name);

// For the channels of Ambisonics, and none other: "W (ACN0-SN3D)", "ACN4 (ACN4-SN3D)".
struct TrackName {
  std::string name, function;

  [[nodiscard]] std::string text() const {
    return function.empty() || name.empty() ? name + function : name + " (" + function + ")";
  }
};
std::vector<TrackName> name_tracks(const AudioFormat& format);

}  // namespace bearing
