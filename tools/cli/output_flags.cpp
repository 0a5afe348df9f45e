#include "tools/cli/output_flags.h"

#include <cmath>

#include "tools/io/audio_info.h"

namespace bearing::cli {
namespace {

constexpr double kMaxAngleDeg = 3600, kMaxTimeS = 1e8;

void declare_target(Command& command, TargetOptions& target) {
  command.text("--to", "TARGET", target.to, "What to render for; see the targets below").words =
      target_names();
  command.text("--sofa", "FILE", target.sofa, "The head for binaural; by default MIT KEMAR");
  command.sections.push_back(
      {"Targets",
       {{"binaural", "Headphones (the default)"},
        {"ambix:N, n3d:N, fuma:N", "Ambisonics of order N: up to 7, or 3 for FuMa"},
        {"stereo, 5.1, 7.1, 5.1.2, 5.1.4, 7.1.4, 22.2", "Loudspeakers"},
        {"FILE", "Loudspeakers from IEM JSON, AmbDec or rows of azimuth and elevation"},
        {"xy, blumlein, ortf, ab, uhj, mono", "Virtual microphones"},
        {"array:NAME", "The scene as that array would record it"},
        {"transport", "The coded channels themselves"}}});
}

void declare_listener(Command& command, ListenerOptions& listener) {
  command.number("--yaw", "DEG", listener.yaw_deg, -kMaxAngleDeg, kMaxAngleDeg,
                 "Turn the head to the left");
  command.number("--pitch", "DEG", listener.pitch_deg, -kMaxAngleDeg, kMaxAngleDeg,
                 "Then lift the nose");
  command.number("--roll", "DEG", listener.roll_deg, -kMaxAngleDeg, kMaxAngleDeg,
                 "Then lower the right ear");
  command.option(
      "--position", "X,Y,Z", "Move the head, in metres: x front, y left, z up",
      [&listener](const std::string& text) { listener.position_m = parse_position(text); });
  command.text("--pose", "FILE.csv", listener.pose_file,
               "A head that moves: rows of time in seconds, yaw, pitch and roll");
  command.option("--gain", "DB", "Change the level", [&listener](const std::string& text) {
    listener.edit.gain = static_cast<float>(std::pow(10, number_in_range(text, -120, 60) / 20));
  });
}

}  // namespace

void OutputFlags::declare(Command& command) {
  declare_target(command, target);
  declare_listener(command, listener);
  command.number("--start", "S", start_s, 0, kMaxTimeS, "Begin this many seconds in");
  command.number("--duration", "S", duration_s, 0, kMaxTimeS, "Stop after this many seconds");
}

void OutputFlags::declare_file_format(Command& command) {
  command.number("--rate", "HZ", rate_hz, kMinRateHz, kMaxRateHz,
                 "The sample rate; by default that of the recording");
  command.choice("--format", format, {"f32", "s24", "s16"},
                 "The samples; by default f32, which cannot clip");
}

Target OutputFlags::make_target() const {
  try {
    check_target(target);
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
  return bearing::make_target(target);
}

void OutputFlags::protect_files_from(const std::string& output) const {
  for (const std::string& path : {target.to, target.sofa, listener.pose_file}) {
    refuse_to_overwrite(path, output);
  }
}

}  // namespace bearing::cli
