#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/method_flags.h"
#include "tools/cli/recording.h"
#include "tools/cli/rendered_file.h"
#include "tools/cli/replacing.h"
#include "tools/cli/video_flags.h"

namespace bearing::cli {
namespace {

class Render final : public Command {
 public:
  Render() : Command("render", "Render a recording for any output, with no coded file between") {
    description =
        "Takes what encode takes, and gives what decode gives. The flags that shape the transport "
        "are for the codec method, where the bitrate only sets the number of channels. If OUT is a "
        "folder, each file, and each audio file in an input folder, is rendered by itself.";
    arguments("IN", inputs_, "The recording, or one file for each of its channels");
    argument("OUT", output_,
             "WAV, or by its name FLAC, CAF, AIFF, W64, MP4, MOV, WebM or Matroska; or a folder "
             "for many");
    method_flags_.declare(*this, "codec");
    coding_flags_.declare(*this);
    input_flags_.declare(*this);
    input_flags_.declare_join(*this);
    output_flags_.declare(*this);
    output_flags_.declare_file_format(*this);
    batch_flags_.declare(
        *this, Product::audio, ".wav",
        "Render again what a folder already has, or replace one file that bearing did not write");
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
    const auto job = [&](const Inputs& inputs, const std::string& output, const Meter& meter) {
      for (const std::string& input : inputs) refuse_to_overwrite(input, output);
      refuse_to_overwrite(input_flags_.array, output);
      refuse_to_overwrite(input_flags_.layout, output);
      output_flags_.protect_files_from(output);
      protect_foreign(output, Product::audio, batch_flags_.force);
      render(inputs, output, settings, target, track, meter);
    };
    if (!batch_flags_.applies(inputs_, output_)) {
      Progress progress("Rendering");
      return job(inputs_, output_, progress.meter());
    }
    check_video_for_batch(output_flags_.video);
    check_input_for_batch(input_flags_);
    Batch(inputs_, recordings(input_flags_), output_, batch_flags_)
        .run({"Rendering", "rendered"}, [&](const std::string& input, const std::string& output,
                                            const Meter& meter) { job({input}, output, meter); });
  }

 private:
  using Inputs = std::vector<std::string>;

  void render(const Inputs& inputs, const std::string& output, const MethodSettings& settings,
              const Target& target, const PoseTrack& track, const Meter& meter) const {
    PictureChoice choice(output_flags_.video, output);
    InputFlags flags = input_flags_;
    flags.request.picture = choice.wants_own();
    Recording recording(inputs, flags);
    Controls controls;
    controls.set_edit(output_flags_.listener.edit);
    DirectRenderer renderer(
        recording.sensors(), [&] { return recording.read(); }, settings, target.output, controls);
    RenderedFile file(output, output_flags_, target, renderer.channels(), recording.file().rate_hz,
                      recording.file().tags,
                      choice.picture(recording.file().picture,
                                     {output_flags_.start_s, output_flags_.duration_s}));
    note(recording.description());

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
      meter(recording.seconds_read(), recording.duration_s());
    }
    file.commit(recording.name());
    if (!output_flags_.duration_s) track.compare_with(recording.seconds_read());
    recording.report();
  }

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
  BatchFlags batch_flags_;
};

}  // namespace

std::unique_ptr<Command> make_render() { return std::make_unique<Render>(); }

}  // namespace bearing::cli
