#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/tag_flags.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_copy.h"
#include "tools/files/stream_file.h"

namespace bearing::cli {
namespace {

double seconds(std::int64_t position) { return static_cast<double>(position) / kSampleRate; }

class Repack final : public Command {
 public:
  Repack() : Command("repack", "Change the format version, container or tags, with no new coding") {
    description =
        "The output has format version 3, which is ordinary Opus, and decodes to the same samples "
        "as the input. If OUT is a folder, each file, and each coded file in an input folder, is "
        "repacked under its own name.";
    arguments("IN", inputs_, "A stream of any version, in Ogg, MP4, WebM or Matroska");
    argument(
        "OUT", output_,
        "An Ogg file, .opus or .brg, or by its name MP4, WebM or Matroska; or a folder for many");
    tag_flags_.declare(*this);
    option("--stereo", "off", "Remove the stereo mix, so that other Opus players get silence",
           [this](const std::string& given) {
             if (fold_name(given) != "off") {
               throw UsageError("it can only be 'off'; to add a mix, encode the recording again");
             }
             removes_mix_ = true;
           })
        .words = {"off"};
    declare_video(*this, video_);
    declare_track(*this, request_);
    batch_flags_.declare(*this, Product::stream, "", "Repack again what a folder already has");
    examples = {
        {"bearing repack old.opus new.opus", "A file of version 2, as ordinary Opus"},
        {"bearing repack scene.opus album.m4a --tag ALBUM=Dawn --cover front.jpg",
         "Another container, with a tag and cover art"},
        {"bearing repack scene.opus film.mp4 --video camera.mov", "Coded sound for a picture"},
        {"bearing repack published/ mended/", "A folder; a rerun skips what is finished"},
    };
  }

  void run() override {
    tag_flags_.load_cover();
    if (batch_flags_.applies(inputs_, output_)) {
      check_video_for_batch(video_);
      return Batch(inputs_, streams(), output_, batch_flags_)
          .run({"Repacking", "repacked"}, std::bind_front(&Repack::repack, this));
    }
    if (inputs_.size() > 1) throw UsageError(output_ + ": several inputs need a folder, as 'out/'");
    if (is_source_format(output_)) {
      throw UsageError(output_ + ": the output is a coded file; 'bearing decode' writes audio");
    }
    Progress progress("Repacking");
    repack(inputs_[0], output_, progress.meter());
  }

 private:
  void repack(const std::string& input, const std::string& output, const Meter& meter) const {
    refuse_to_overwrite(input, output);
    tag_flags_.protect_cover_from(output);
    if (!may_replace(output, Product::stream)) {
      throw UsageError(output + ": it exists, and is not a bearing stream; choose another name");
    }
    PictureChoice choice(video_, output);
    StreamFile source(input, {request_.track, choice.wants_own()});
    PacketReader& packets = source.packets(warn);

    using Packets = CopyRequest::Packets;
    CopyRequest request{source.name(),
                        removes_mix_ ? Packets::upgraded_without_mix : Packets::upgraded,
                        choice.picture(source.picture())};
    const bool keeps_gains = !removes_mix_ && !container_for_name(output);
    request.change_tags = [&](const Tags& tags) {
      return tag_flags_.apply(keeps_gains ? tags : without_gains(tags));
    };
    request.on_progress = [&](std::int64_t position) {
      const std::optional<std::int64_t> duration = packets.duration();
      meter(std::max(seconds(position), 0.0),
            duration ? std::optional(seconds(*duration)) : std::nullopt);
    };

    OutputFile file(output);
    const CopyReport report = copy_stream(packets, file, request);
    for (const std::string& line : report.warnings) warn(line);
    note(file.name() + ": format version " + std::to_string(kFormatVersion) + ", " +
         std::to_string(file.bytes_written()) + " bytes" +
         (report.mix ? "" : "; without a stereo mix, other players get silence"));
  }

  std::vector<std::string> inputs_;
  std::string output_, video_;
  TrackRequest request_;
  TagFlags tag_flags_;
  BatchFlags batch_flags_;
  bool removes_mix_ = false;
};

}  // namespace

std::unique_ptr<Command> make_repack() { return std::make_unique<Repack>(); }

}  // namespace bearing::cli
