#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/method_flags.h"
#include "tools/cli/recording.h"
#include "tools/cli/rendered_file.h"
#include "tools/cli/video_flags.h"

namespace bearing::cli {
namespace {

class Render final : public Command {
 public:
  Render() : Command("render", "Render a recording for any output, with no coded file between") {
    description =
        "Takes what encode takes, and gives what decode gives. The flags that shape the transport "
        "are for the codec method, where the bitrate only sets the number of channels.";
    arguments("IN", inputs_, "The recording, or one file for each of its channels");
    argument("OUT", output_,
             "WAV, or by its name FLAC, CAF, AIFF, W64, MP4, MOV, WebM or Matroska");
    method_flags_.declare(*this, "codec");
    coding_flags_.declare(*this);
    input_flags_.declare(*this);
    input_flags_.declare_join(*this);
    output_flags_.declare(*this);
    output_flags_.declare_file_format(*this);
    examples = {
        {"bearing render foa.wav ears.wav --method cropac", "First order for headphones"},
        {"bearing render tetra.wav third.wav --array tetra --method full --to ambix:3",
         "A-format to third order"},
        {"bearing render scene.wav pair.wav --method linear --to ortf", "A virtual ORTF pair"},
    };
  }

  void run() override {
    const MethodSettings settings = method_settings();
    if (settings.method == Method::linear) {
      output_flags_.target.pair_bed = MicrophoneOutput::Bed::ring;
    }
    const Target target = output_flags_.make_target();
    as_usage([&] { check_method(settings.method, *target.output); });
    const PoseTrack track = output_flags_.listener.pose_track(warn);
    for (const std::string& input : inputs_) refuse_to_overwrite(input, output_);
    refuse_to_overwrite(input_flags_.array, output_);
    output_flags_.protect_files_from(output_);

    PictureChoice choice(output_flags_.video, output_);
    input_flags_.request.picture = choice.wants_own();
    Recording recording(inputs_, input_flags_);
    Controls controls;
    controls.set_edit(output_flags_.listener.edit);
    DirectRenderer renderer(
        recording.sensors(), [&] { return recording.read(); }, settings, target.output, controls);
    RenderedFile file(output_, output_flags_, target, renderer.channels(), recording.file().rate_hz,
                      recording.file().tags, choice.picture(recording.file().picture));
    note(recording.description());

    Progress progress("Rendering");
    std::vector<float> hop(static_cast<std::size_t>(settings.framing.hop) * file.channels());
    while (!file.full()) {
      const std::int64_t position = renderer.position();
      controls.set_pose(
          track.at(static_cast<double>(position + settings.framing.hop) / kSampleRate));
      const std::size_t frames = renderer.read(hop);
      if (frames == 0) {
        file.end_part(recording.frames_read(), recording.file().rate_hz);
        break;
      }
      file.write(position, std::span(hop).first(frames * file.channels()));
      progress.update(recording.seconds_read(), recording.duration_s());
    }
    file.commit(recording.name());
    if (!output_flags_.duration_s) track.compare_with(recording.seconds_read());
    recording.report();
  }

 private:
  [[nodiscard]] MethodSettings method_settings() const {
    MethodSettings settings = method_flags_.settings(Method::codec);
    settings.framing = coding_flags_.framing();
    settings.analysis = coding_flags_.analysis;
    settings.encoder = coding_flags_.settings;
    const bool shaped = settings.encoder.bitrate || settings.encoder.sources ||
                        settings.analysis != Analysis::greedy;
    if (shaped && settings.method != Method::codec) {
      throw UsageError("--bitrate, --sources and --analysis are for --method codec");
    }
    return settings;
  }

  std::vector<std::string> inputs_;
  std::string output_;
  MethodFlags method_flags_;
  CodingFlags coding_flags_;
  InputFlags input_flags_;
  OutputFlags output_flags_;
};

}  // namespace

std::unique_ptr<Command> make_render() { return std::make_unique<Render>(); }

}  // namespace bearing::cli
