#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/encode_job.h"
#include "tools/cli/replacing.h"
#include "tools/cli/video_flags.h"

namespace bearing::cli {
namespace {

class Encode final : public Command {
 public:
  Encode() : Command("encode", "Encode a recording of Ambisonics or of a microphone array") {
    description =
        "Ambisonics may have any order from 1 to 7, and two more channels of head-locked stereo. "
        "Several input files are the channels of one recording, or with --join its parts. If OUT "
        "is a folder, each file, and each audio file in an input folder, is encoded by itself.";
    arguments("IN", inputs_,
              "WAV, RF64, BW64, W64, CAF, AIFF, FLAC, WavPack, Ogg, MP4, MOV, WebM or Matroska");
    argument(
        "OUT", output_,
        "An Ogg file, .opus or .brg, or by its name MP4, WebM or Matroska; or a folder for many");
    job_.declare(*this);
    declare_video(*this, job_.video);
    flag("--same-gain", same_gain_,
         "Into a folder: --loudness is that of all takes together, which keep their relative "
         "levels");
    batch_flags_.declare(
        *this, Product::stream, ".brg",
        "Encode again what a folder already has, or replace one file that is not coded");
    sections.push_back(
        {"Other Opus players",
         {{"Tried", "opus_decode, opusdec, FFmpeg, GStreamer, Chromium and Firefox play the mix"},
          {"Only read", "The source of Android's decoder, Rockbox and Symphonia"},
          {"Version 2",
           "By that source, Android refuses its mix and the other two play it as noise. "
           "'bearing repack' makes it version 3"}}});
    examples = {
        {"bearing encode scene.wav scene.brg --bitrate 128", "AmbiX of any order"},
        {"bearing encode scene.wav scene.opus --quality 6", "A file that also plays as stereo"},
        {"bearing encode scene.wav album.opus --mix master.wav", "The stereo is your own master"},
        {"bearing encode take.wav take.brg --array ambeo --channels 1-4",
         "The A-format tracks of a field recorder"},
        {"bearing encode take.wav take.opus --start 12 --duration 90 --fade 2 --loudness -23",
         "A finished excerpt"},
        {"bearing encode camera.mov film.mp4", "A 360-degree video, whose picture is copied"},
        {"bearing encode --join take_000?.wav take.brg", "A take that the recorder has split"},
        {"bearing encode recordings/ coded/ --jobs 4", "A folder; a rerun skips what is finished"},
        {"arecord -c 4 -r 48000 -f S32_LE | bearing encode - - --array tetra --low-delay | bearing "
         "play -",
         "Live, from the sound card to headphones"},
    };
  }

  void run() override {
    if (same_gain_ && !job_.sets_loudness()) throw UsageError("--same-gain needs --loudness");
    job_.check();
    if (batch_flags_.applies(inputs_, output_)) return encode_each();
    // Most likely the last of "bearing encode *.wav".
    if (is_source_format(output_)) {
      throw UsageError(output_ + ": the output is a .brg file or a folder, not an audio file");
    }
    job_.protect_inputs_from(inputs_, output_);
    protect_foreign(output_, Product::stream, batch_flags_.force);
    OutputFile file(output_);
    Progress progress("Encoding");
    job_.encode(inputs_, file, progress.meter());
  }

 private:
  void encode_each() const {
    job_.check_for_batch();
    Batch batch(inputs_, recordings(job_.input_flags()), output_, batch_flags_);
    std::optional<double> gain_db;
    if (same_gain_ && !batch.is_finished()) {
      batch.redo_finished();  // a new take changes the gain of all
      gain_db = job_.gain_db_for(measure_together(batch.files()), "all takes together");
    }
    batch.run({"Encoding", "encoded"},
              [&](const std::string& input, const std::string& output, const Meter& meter) {
                job_.protect_inputs_from({input}, output);
                OutputFile file(output);
                job_.encode({input}, file, meter, gain_db);
              });
  }

  [[nodiscard]] BlockLoudness measure_together(const std::vector<Found>& files) const {
    std::vector<BlockLoudness> takes(files.size());
    for_each_file(files, "Measuring", batch_flags_.jobs,
                  [&](std::size_t index, const Meter& meter) {
                    try {
                      takes[index] = job_.measure({files[index].path}, meter);
                    } catch (const Error&) {
                      return;  // encoding it will fail too, and say why
                    }
                  });
    BlockLoudness all;
    for (const BlockLoudness& take : takes) all.add(take);
    return all;
  }

  std::vector<std::string> inputs_;
  std::string output_;
  EncodeJob job_;
  BatchFlags batch_flags_;
  bool same_gain_ = false;
};

}  // namespace

std::unique_ptr<Command> make_encode() { return std::make_unique<Encode>(); }

}  // namespace bearing::cli
