#include "decoder/stream_reader.h"
#include "tools/audio/labels.h"
#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/rendered_file.h"
#include "tools/cli/replacing.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_file.h"

namespace bearing::cli {
namespace {

double seconds(std::int64_t position) { return static_cast<double>(position) / kSampleRate; }

TagLines tags_of(const Link& link) {
  AudioInfo info;
  for (const Tag& tag : link.tags) add_comment(tag.name, tag.value, info);
  return info.tags;
}

class Decode final : public Command {
 public:
  Decode() : Command("decode", "Decode a file for headphones, loudspeakers or Ambisonics") {
    description =
        "The output has the rate, length, timing and level of the recording. Damage is concealed, "
        "with a warning. If OUT is a folder, each file, and each coded file in an input folder, is "
        "decoded by itself.";
    arguments("IN", inputs_, "The stream, in Ogg, MP4, WebM or Matroska");
    argument("OUT", output_,
             "WAV, or by its name FLAC, CAF, AIFF, W64, MP4, MOV, WebM or Matroska; or a folder "
             "for many");
    flags_.declare(*this);
    flags_.declare_file_format(*this);
    declare_track(*this, request_);
    batch_flags_.declare(
        *this, Product::audio, ".wav",
        "Decode again what a folder already has, or replace one file that bearing did not write");
    examples = {
        {"bearing decode scene.brg ears.wav --sofa head.sofa --yaw 90",
         "For headphones, with your own head, turned to the left"},
        {"bearing decode scene.brg room.wav --to 7.1.4 --format s24", "For loudspeakers"},
        {"bearing decode scene.brg - --to ambix:3 --start 60 --duration 10 | sox - part.caf",
         "Ten seconds of third order into a pipe"},
        {"bearing decode film.mp4 upload.mp4 --to ambix:1",
         "A 360-degree video as video sites ask for it"},
        {"bearing decode coded/ stereo/ --to ortf --extension flac", "A folder"},
    };
  }

  void run() override {
    const bool many = batch_flags_.applies(inputs_, output_);
    if (many) check_video_for_batch(flags_.video);
    if (!many && inputs_.size() > 1)
      throw UsageError(output_ + ": several inputs need a folder, as 'out/'");
    const Target target = flags_.make_target();
    const PoseTrack track = flags_.listener.pose_track(warn);
    const auto job = [&](const std::string& input, const std::string& output, const Meter& meter) {
      refuse_to_overwrite(input, output);
      flags_.protect_files_from(output);
      protect_foreign(output, Product::audio, batch_flags_.force);
      decode(input, output, target, track, meter);
    };
    if (many)
      return Batch(inputs_, streams(), output_, batch_flags_).run({"Decoding", "decoded"}, job);
    Progress progress("Decoding");
    job(inputs_[0], output_, progress.meter());
  }

 private:
  void decode(const std::string& input, const std::string& output, const Target& target,
              const PoseTrack& track, const Meter& meter) const {
    PictureChoice choice(flags_.video, output);
    StreamFile source(input, {request_.track, choice.wants_own()});
    StreamReader reader(source.packets(warn), target.output);
    reader.controls().set_edit(flags_.listener.edit);
    if (!reader.next_link()) throw Error(source.name() + ": it holds no sound");
    RenderedFile file(output, flags_, target, reader.channels(), reader.link().input_rate(),
                      tags_of(reader.link()),
                      choice.picture(source.picture(), {flags_.start_s, flags_.duration_s}));
    do {
      if (reader.channels() != file.channels()) {
        throw Error(source.name() + ": its links make " + std::to_string(file.channels()) +
                    " and " + std::to_string(reader.channels()) + " channels of this target");
      }
      decode_link(reader, track, file, meter);
    } while (!file.full() && reader.next_link());
    file.commit(source.name());
    if (!flags_.duration_s) track.compare_with(seconds(reader.position()));
  }

  void decode_link(StreamReader& reader, const PoseTrack& track, RenderedFile& file,
                   const Meter& meter) const {
    const std::int64_t start = reader.link().start();
    const auto duration = reader.packets().duration();  // known if it can seek
    if (duration && file.first_needed() > 0) {
      if (file.first_needed() >= reader.link().frames) {
        file.end_part(reader.link().input_frames(), reader.link().input_rate());
        return;
      }
      reader.controls().set_pose(track.at(seconds(start + file.first_needed())));
      reader.seek(start + file.first_needed());
    }

    // A hop at a time follows a moving head, and never holds back what a pipe has delivered.
    const Framing framing = reader.link().config.framing;
    const int step = track.moves() || !duration ? framing.hop : framing.block();
    std::vector<float> buffer(static_cast<std::size_t>(step) * file.channels());
    std::optional<double> total_s = flags_.duration_s;
    if (duration) total_s = std::min(seconds(*duration) - flags_.start_s, total_s.value_or(1e30));
    while (!file.full()) {
      const std::int64_t position = reader.position() - start;
      const std::int64_t wanted = step - position % step;
      reader.controls().set_pose(track.at(seconds(reader.position() + wanted)));
      const std::size_t frames = reader.read(std::span(buffer).first(wanted * file.channels()));
      if (frames == 0) {
        Link heard = reader.link();  // without the gaps that were skipped
        heard.frames = std::min(heard.frames, file.reached());
        file.end_part(heard.input_frames(), heard.input_rate());
        return;
      }
      file.write(position, std::span(buffer).first(frames * file.channels()));
      meter(seconds(reader.position()) - flags_.start_s, total_s);
    }
  }

  std::vector<std::string> inputs_;
  std::string output_;
  TrackRequest request_;
  OutputFlags flags_;
  BatchFlags batch_flags_;
};

}  // namespace

std::unique_ptr<Command> make_decode() { return std::make_unique<Decode>(); }

}  // namespace bearing::cli
