#include "tools/cli/take_flags.h"

#include "tools/cli/output_flags.h"

namespace bearing::cli {

void TakeFlags::declare(Command& command) {
  command.number("--start", "S", excerpt.start_s, 0, kMaxTimeS, "Begin this many seconds in");
  command.number("--duration", "S", excerpt.duration_s, 0.001, kMaxTimeS,
                 "Stop after this many seconds");
  command.number("--fade", "S", fade_s, 0, kMaxFadeS,
                 "Fade in and out, each over this many seconds");
  command.number("--yaw", "DEG", yaw_deg, -kMaxAngleDeg, kMaxAngleDeg,
                 "Make the new front of what was this far to the left");
  command.number("--pitch", "DEG", pitch_deg, -kMaxAngleDeg, kMaxAngleDeg,
                 "Then of what was this far up");
  command.number("--roll", "DEG", roll_deg, -kMaxAngleDeg, kMaxAngleDeg,
                 "Then lower the listener's right ear; 180 for a microphone that hung upside down");
  command.number("--highpass", "HZ", highpass_hz, 5, 2000,
                 "Cut the bass by 24 dB an octave, from -3 dB at this frequency");
  command.number("--gain", "DB", gain_db, kMinGainDb, kMaxGainDb, "Change the level");
  command.number(
      "--loudness", "LUFS", loudness_lufs, -60, 0,
      "Bring the stereo mix to this loudness, such as -23, and the scene by the same gain");
}

void TakeFlags::check() const {
  if (gain_db && loudness_lufs)
    throw UsageError("--gain and --loudness both set the level; give one");
}

}  // namespace bearing::cli
