// What a microphone array is: capsules on a baffle, or responses that were measured.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "codec/dsp/geometry.h"
#include "codec/dsp/matrix.h"

namespace bearing {

inline constexpr int kMaxCapsules = 128;

struct Capsule {
  Vec3 position_m;
  Vec3 aim{1, 0, 0};  // a unit vector
  float omni = 1;     // the pattern is omni + (1 - omni) cos(angle): a cardioid has 0.5
};

// A rigid baffle carries pressure capsules on its surface.
enum class Baffle {
  open,
  sphere,    // about the origin
  cylinder,  // about the z axis, endless below; a capsule on the axis sits on its rounded top
};

struct MeasuredResponses {
  std::vector<Vec3> directions;  // unit vectors towards the source
  float rate_hz = 0;
  Matrix samples;             // a row per tap; column direction * capsules + capsule
  std::vector<float> delays;  // in samples, added to each column; they cancel the common delay
  float gain = 1;             // applied to all

  [[nodiscard]] int nearest(Vec3 direction) const noexcept;
};

struct MicrophoneArray {
  std::string name;
  std::vector<Capsule> capsules;  // in channel order
  Baffle baffle = Baffle::open;
  float radius_m = 0;  // of a rigid baffle

  // If present, these replace the model above, of which only the number of capsules counts.
  std::shared_ptr<const MeasuredResponses> measured = nullptr;

  [[nodiscard]] int channels() const noexcept { return static_cast<int>(capsules.size()); }

  // How far the outermost capsule is from the origin.
  [[nodiscard]] float reach_m() const noexcept;
};

// Throws Error, naming the array and the fault, if it cannot be modelled.
void validate(const MicrophoneArray& array);

// An array from impulse responses, [direction][capsule][tap], each later by its entry of `delays`
// if there are any. Their common delay is removed, and they are scaled so that the average capsule
// has unit gain at 500 Hz in its best direction. Throws Error if they are silent or not finite, or
// if the sizes do not fit.
MicrophoneArray measured_array(std::string name, std::vector<Vec3> directions, int capsules,
                               float rate_hz, std::span<const float> responses,
                               std::vector<float> delays = {});

}  // namespace bearing
