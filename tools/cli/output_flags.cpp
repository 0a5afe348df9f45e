#include "tools/cli/output_flags.h"

#include <cmath>

#include "tools/audio/audio_info.h"
#include "tools/cli/console.h"
#include "tools/cli/video_flags.h"
#include "tools/files/room.h"

namespace bearing::cli {
namespace {

void declare_target(Command& command, TargetOptions& target) {
  command.text("--to", "TARGET", target.to, "What to render for; see the targets below").words =
      target_names();
  command.text("--sofa", "FILE", target.sofa, "The head for binaural; by default MIT KEMAR");
  command.sections.push_back(
      {"Targets",
       {{"binaural", "Headphones (the default)"},
        {"ambix:N, n3d:N, fuma:N", "Ambisonics of order N: up to 7, or 3 for FuMa"},
        {"stereo, 5.1, 7.1.4, 22.2",
         "Loudspeakers; also quad, 5.0, 5.1.2, 5.1.4, 7.0, 7.1 and 7.1.2"},
        {"FILE", "Loudspeakers from IEM JSON, AmbDec or rows of azimuth and elevation"},
        {"xy, blumlein, ortf, ab, uhj, mono", "Virtual microphones"},
        {"pair:PATTERN,DEG,M", "Any pair by its angle and spacing, as pair:cardioid,110,0.17"},
        {"pressure:FILE", "Pressure matching for a dense horizontal layout"},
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
      "--quaternion", "W,X,Y,Z", "The head's orientation, before any angles",
      [&listener](const std::string& text) { listener.quaternion = parse_quaternion(text); });
  command.option(
      "--position", "X,Y,Z", "Move the head, in metres: x front, y left, z up",
      [&listener](const std::string& text) { listener.position_m = parse_position(text); });
  command.number("--distance", "M", listener.edit.source_distance_m, 0.1, 1000,
                 "How far away the sound is, for a head that moves; 2 by default");
  command.text("--pose", "FILE.csv", listener.pose_file,
               "A head that moves: rows of time in seconds, yaw, pitch and roll");
}

void declare_edit(Command& command, Edit& edit) {
  command.option("--gain", "DB", "Change the level", [&edit](const std::string& text) {
    edit.gain =
        static_cast<float>(std::pow(10, number_in_range(text, kMinGainDb, kMaxGainDb) / 20));
  });
  command.option("--balance", "B[,HZ:B...]",
                 "From -1, only ambience, to 1, only direct sound; HZ:B holds from there up",
                 [&edit](const std::string& text) { edit.balance = parse_balance(text); });
  command
      .option("--cone", "AZ,EL,RADIUS,DB",
              "Lift or lower the sound from around a direction; DB may be 'mute'. May be repeated",
              [&edit](const std::string& text) { add_cone(edit, text); })
      .repeats = true;
}

void declare_pressure_matching(Command& command, TargetOptions& target) {
  command.number("--zone", "M", target.zone_radius_m, 0.01, 10,
                 "For pressure: the radius in which it is matched; 0.3 by default");
  command.choice("--above-aliasing", target.above_aliasing, {"panning", "beam", "matching"},
                 "For pressure: what plays the treble; beam is delay and sum. By default panning");
  command.text("--room-responses", "DIR", target.room_responses,
               "For pressure: a WAV file of impulse responses for each loudspeaker");
  command.text("--room-array", "NAME|FILE", target.room_array,
               "The array that recorded them, at the centre");
}

}  // namespace

void OutputFlags::declare(Command& command) {
  declare_target(command, target);
  declare_listener(command, listener);
  declare_edit(command, listener.edit);
  declare_pressure_matching(command, target);
  command.number("--start", "S", start_s, 0, kMaxTimeS, "Begin this many seconds in");
  command.number("--duration", "S", duration_s, 0, kMaxTimeS, "Stop after this many seconds");
}

void OutputFlags::declare_file_format(Command& command) {
  command.number("--rate", "HZ", rate_hz, kMinRateHz, kMaxRateHz,
                 "The sample rate; by default that of the recording");
  command.choice("--format", format, {"f32", "s24", "s16"},
                 "The samples; by default f32, which cannot clip");
  declare_video(command, video);
}

Target OutputFlags::make_target() const {
  as_usage([this] { check_target(target); });
  TargetOptions loaded = target;
  if (!target.room_array.empty())
    loaded.room = load_room(target.room_responses, target.room_array, warn);
  return bearing::make_target(loaded, warn);
}

void OutputFlags::protect_files_from(const std::string& output) const {
  for (const std::string& path : {target.to, target.to.substr(target.to.find(':') + 1), target.sofa,
                                  target.room_array, listener.pose_file}) {
    refuse_to_overwrite(path, output);
  }
}

}  // namespace bearing::cli
