// What a sweep measures.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/lab/measure/score.h"

namespace bearing::bench {

using Packets = std::vector<std::vector<std::uint8_t>>;

constexpr double kbps_of(std::size_t bytes, int frames) {
  return 8e-3 * static_cast<double>(bytes) * kSampleRate / frames;
}

// What a codec spent on a recording.
struct Cost {
  double kbps = 0;                            // of the whole Ogg file
  double metadata_kbps = 0, audio_kbps = 0;   // the rest is framing
  double encode_speed = 0, decode_speed = 0;  // seconds of sound per second of one core
};

struct RoundTrip {
  Audio decoded;  // AmbiX
  std::string setting;
  Cost cost;
};

struct Point {
  int asked_kbps = 0;
  std::string setting;
  Cost cost;
  Score score;
  std::string rated_setting{};  // of the rating and its faults, where each score has its own best
};

// By rising bitrate.
using Curve = std::vector<Point>;

// One of the versions of a recording that a listener rates.
struct Stimulus {
  std::string name;
  Audio ears;
};

struct ItemResult {
  std::string name;
  int order = 0;
  Curve bearing, opus;            // at the same rates
  std::vector<Stimulus> stimuli;  // the reference first; none if it is not in the listening test
};

}  // namespace bearing::bench
