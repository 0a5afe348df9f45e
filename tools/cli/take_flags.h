#pragma once

#include <optional>

#include "codec/dsp/geometry.h"
#include "tools/cli/command.h"
#include "tools/prepare/conditioner.h"
#include "tools/prepare/trim.h"

namespace bearing::cli {

// What is done to a recording before it is encoded. The flags that `decode` has too mean the same.
struct TakeFlags {
  void declare(Command& command);
  void check() const;  // throws UsageError

  [[nodiscard]] Quaternion orientation() const {
    return Quaternion::from_head_angles(yaw_deg, pitch_deg, roll_deg);
  }

  Excerpt excerpt;
  std::optional<double> highpass_hz, gain_db, loudness_lufs;
  double fade_s = 0;
  float yaw_deg = 0, pitch_deg = 0, roll_deg = 0;
};

}  // namespace bearing::cli
