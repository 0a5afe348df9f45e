// Which tracks of an ADM file play, and as what.
#pragma once

#include <string>
#include <vector>

#include "codec/format/config.h"
#include "tools/audio/adm/block.h"
#include "tools/audio/adm/chunks.h"

namespace bearing::adm {

inline constexpr int kMaxItems = 4096;

// What an audioObject says of all its tracks.
struct Object {
  double start_s = 0, end_s = kForever;
  float gain = 1;
  Position offset;
};

// One track, as one object uses it.
struct Item {
  int track = 0;
  Type type = Type::unknown;
  Object object;

  Block first;
  Range blocks;  // all of them; empty for a common definition, which has only `first`

  Convention normalisation = Convention::ambix;  // of HOA, unless a block says otherwise
  float rear_corner_deg = kRearCornerDeg;        // of DirectSpeakers
  bool right_ear = false;                        // of Binaural
};

struct Programme {
  InputFile* file = nullptr;
  std::vector<Item> items;
  SceneShape shape;  // Binaural tracks are its head-locked pair

  std::string description;  // "10 loudspeaker channels, 16 objects"
  std::vector<std::string> warnings;
  Omissions omissions;  // the blocks may add to them as they are read
};

// The first programme of a file with that many tracks. Throws Error if the metadata is damaged, or
// if nothing can be rendered.
Programme read_programme(const Chunks& chunks, int tracks);

}  // namespace bearing::adm
