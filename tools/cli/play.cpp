#include <cmath>

#include "decoder/stream_reader.h"
#include "tools/cli/batch_inputs.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/method_flags.h"
#include "tools/cli/output_flags.h"
#include "tools/cli/play/player.h"
#include "tools/cli/recording.h"
#include "tools/files/stream_file.h"
#include "tools/text/text.h"
#include "tools/video/contents.h"

namespace bearing::cli {
namespace {

class Play final : public Command {
 public:
  Play() : Command("play", "Play a file or a live stream, with head tracking") {
    description =
        "Plays any number of channels to the sound card, behind a limiter. With --osc it follows a "
        "head tracker over UDP. Angles are in degrees and apply in this order: positive yaw turns "
        "the head left, "
        "positive pitch lifts the nose, positive roll lowers the right ear. Axes: x front, y left, "
        "z up, in metres. The messages of other programs keep their own signs.";
    argument("IN", input_, "The .brg file, or a recording that is not coded");
    flags_.declare(*this);
    declare_card();
    declare_tracking();
    method_flags_.declare(*this, "a recording plays by cropac if it can, and else by linear");
    input_flags_.declare(*this);
    examples = {
        {"bearing play scene.brg --sofa head.sofa --osc 9000", "With your own head, and a tracker"},
        {"bearing play foa.wav --osc 9000", "A plain first-order recording, by CroPaC"},
        {"bearing play scene.brg --to dome.csv --driver jack", "On a dome, through JACK"},
        {"curl -s $URL | bearing play - --to stereo --latency 500",
         "A live stream, on loudspeakers"},
    };
  }

  void run() override {
    const bool tuned = tracking_flags_ || settings_.tracker.recentre;
    if (tuned && !settings_.osc_port) throw UsageError("head tracking needs --osc PORT");
    const Target target = flags_.make_target();
    settings_.start = frames_in(flags_.start_s);
    if (flags_.duration_s) settings_.end = settings_.start + frames_in(*flags_.duration_s);
    settings_.channel_mask = target.channel_mask;
    settings_.tracker.unit_m = flags_.listener.edit.source_distance_m;
    const PoseTrack track = flags_.listener.pose_track(warn);
    Player player(settings_, track);
    if (is_recording()) {
      play_recording(player, target);
    } else {
      play_stream(player, target);
    }
    player.finish();
    if (!flags_.duration_s) track.compare_with(player.position_s());
  }

 private:
  static int64_t frames_in(double time_s) { return std::llround(time_s * kSampleRate); }

  void declare_card() {
    choice("--driver", settings_.card.driver, {"sdl", "jack", "alsa"},
           "By default the first of these that can place every channel");
    text("--device", "NAME", settings_.card.device,
         "The sound card, such as hw:1, or a JACK client or 'none'; by default the system's");
    option("--outputs", "LIST",
           "The card's output for each channel, counted from 1: 9-16 or 1,2,5,6. By default each "
           "loudspeaker's own",
           [this](const std::string& list) { settings_.outputs = parse_channels(list); });
    number("--latency", "MS", settings_.card.latency_ms, 5, 10000,
           "How much is queued for the sound card (default 20)");
  }

  void declare_tracking() {
    number("--osc", "PORT", settings_.osc_port, 0, 65535, "Follow a head tracker on this UDP port");
    option("--osc-address", "IP", "Listen there, as on 0.0.0.0, and not on 127.0.0.1 alone",
           [this](const std::string& address) {
             settings_.osc_address = address;
             tracking_flags_ = true;
           });
    option(
        "--osc-invert", "AXES", "Invert some of yaw,pitch,roll", [this](const std::string& axes) {
          for (const auto& axis : split(axes, ',')) {
            settings_.tracker.invert[index_of_choice(std::string(axis), {"yaw", "pitch", "roll"})] =
                true;
          }
          tracking_flags_ = true;
        });
    flag("--osc-recentre", settings_.tracker.recentre,
         "Take the tracker's first orientation as the front");
    sections.push_back(
        {"OSC messages",
         {{"/bearing/ypr YAW PITCH ROLL",
           "The head; also /bearing/yaw, /bearing/pitch, /bearing/roll"},
          {"/bearing/quaternion W X Y Z", "The head"},
          {"/bearing/xyz X Y Z", "Its position"},
          {"/bearing/recentre", "The head now faces the front"},
          {"/adm/lis/ypr, /adm/lis/xyz",
           "ADM-OSC: the same angles; x is right, y front, and 1 is --distance"},
          {"/ypr, /yaw, /pitch, /roll, /xyz", "SPARTA: the head; positive pitch lowers the nose"},
          {"/quaternion W Z Y X", "SPARTA: it turns the scene"},
          {"/SceneRotator/ypr, /SceneRotator/quaternions",
           "IEM: they turn the scene, not the head"}}});
  }

  // An Ogg file or a pipe is a stream, unless a flag describes it as a recording.
  [[nodiscard]] bool is_recording() const {
    if (method_flags_.method || input_flags_.describe_channels()) return true;
    const auto contents = look_into(input_, input_flags_.request);
    return contents ? !contents->stream : is_source_format(input_);
  }

  void play_recording(Player& player, const Target& target) const {
    Recording recording({input_}, input_flags_);
    const MethodSettings settings =
        method_flags_.settings(live_method(recording.sensors(), *target.output));
    as_usage([&] { check_method(settings.method, *target.output); });
    Controls controls;
    controls.set_edit(flags_.listener.edit);
    DirectRenderer renderer(
        recording.sensors(), [&] { return recording.read(); }, settings, target.output, controls);
    note(recording.description());

    Progress progress("Playing");
    const auto read = [&](std::span<float> samples) {
      progress.update(recording.seconds_read(), recording.duration_s());
      return renderer.read(samples);
    };
    player.play(read, renderer.channels(), 0, controls);
    if (renderer.position() < settings_.start) {
      throw Error(recording.name() + ": it ends before --start");
    }
    recording.report();
  }

  void play_stream(Player& player, const Target& target) const {
    StreamFile source(input_, input_flags_.request);
    StreamReader reader(source.packets(warn, settings_.start > 0), target.output);
    reader.controls().set_edit(flags_.listener.edit);
    const std::optional<int64_t> duration = reader.packets().duration();
    if (duration && settings_.start <= *duration) reader.seek(settings_.start);
    if (!duration) reader.next_link();

    Progress progress("Playing");
    const auto read = [&](std::span<float> samples) {
      progress.update(static_cast<double>(reader.position()) / kSampleRate, std::nullopt);
      return reader.read(samples);
    };
    if (reader.in_link()) {
      while (player.play(read, reader.channels(), reader.position(), reader.controls()) &&
             reader.next_link())
        continue;
    }
    if (reader.position() < settings_.start)
      throw Error(source.name() + ": it ends before --start");
  }

  std::string input_;
  OutputFlags flags_;
  MethodFlags method_flags_;
  InputFlags input_flags_;
  PlayerSettings settings_{.note = note, .warn = warn};
  bool tracking_flags_ = false;
};

}  // namespace

std::unique_ptr<Command> make_play() { return std::make_unique<Play>(); }

}  // namespace bearing::cli
