// An audioBlockFormat: what a channel is for a stretch of time (ITU-R BS.2076).
#pragma once

#include <limits>
#include <optional>
#include <set>
#include <string>

#include "codec/dsp/conventions.h"
#include "tools/audio/adm/position.h"

namespace bearing::adm {

// By the numbers of typeLabel.
enum class Type { unknown, direct_speakers, matrix, objects, hoa, binaural };

inline constexpr double kForever = std::numeric_limits<double>::infinity();
inline constexpr float kMaxGain = 1000;

struct Block {
  double start_s = 0, duration_s = kForever;  // from the start of its object
  double move_s = kForever;  // how long the way from the block before takes, at most its duration
  float gain = 1;

  Position position;  // of DirectSpeakers and Objects
  bool lfe = false;

  int acn = 0;  // of HOA
  std::optional<Convention> normalisation;
};

// What the metadata asks for and is not rendered, such as "extent".
using Omissions = std::set<std::string>;

}  // namespace bearing::adm
