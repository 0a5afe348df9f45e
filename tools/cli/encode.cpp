#include <algorithm>
#include <cmath>
#include <filesystem>

#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/method_flags.h"
#include "tools/cli/recording.h"
#include "tools/cli/supplied_mix.h"
#include "tools/cli/tag_flags.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_writer.h"
#include "tools/text/text.h"
#include "tools/video/contents.h"

namespace bearing::cli {
namespace {

Tags tags_of(const TagLines& lines) {
  Tags tags;
  for (const std::string& line : lines) tags.push_back(parse_tag(line));
  return without_gains(std::move(tags));  // which are those of another mix
}

// It may well be the last of "bearing encode *.mp4".
void protect_recording(const std::string& output) {
  if (const auto contents = look_into(output); contents && !contents->stream) {
    throw UsageError(output + ": it exists, and bearing did not encode it; --force replaces it");
  }
}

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
    coding_.declare(*this);
    choice("--stereo", stereo_, {"off", "on"},
           "Add a stereo mix for other Opus players, which otherwise get silence; by default on if "
           "OUT ends in .opus, .ogg, .webm, .mka, .mkv or .mp4");
    text("--mix", "cardioids|binaural|FILE", mix_,
         "What that mix is: two cardioids by default, the built-in head, or your own master")
        .words = {"cardioids", "binaural"};
    option("--mix-bitrate", "KBPS",
           "The mix's part of --bitrate, by default 48 of 128; with no --bitrate, 64 on top",
           [this](const std::string& given) {
             const double kbps = number_in_range(given, kMinMixBitrate / 1e3, kMaxMixBitrate / 1e3);
             coding_.settings.mix_bitrate = static_cast<int>(std::lround(kbps * 1000));
           });
    flag("--cbr", coding_.settings.cbr, "Keep every packet within the bitrate");
    flag("--all-key", coding_.settings.all_key,
         "Make every packet a key packet, for lossy networks");
    input_flags_.declare(*this);
    declare_video(*this, video_);
    input_flags_.declare_join(*this);
    tag_flags_.declare(*this);
    number("--threads", "N", coding_.settings.threads, 1, kMaxThreads,
           "Threads for one file, 1 by default; the result is the same for any number");
    batch_flags_.declare(
        *this, "Encode again what a folder already has, or replace a video that is not coded");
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
        {"bearing encode camera.mov film.mp4", "A 360-degree video, whose picture is copied"},
        {"bearing encode --join take_000?.wav take.brg", "A take that the recorder has split"},
        {"bearing encode recordings/ coded/ --jobs 4", "A folder; a rerun skips what is finished"},
        {"arecord -c 4 -r 48000 -f S32_LE | bearing encode - - --array tetra --low-delay | bearing "
         "play -",
         "Live, from the sound card to headphones"},
    };
  }

  void run() override {
    if (stereo_ == Stereo::off && shapes_mix()) {
      throw UsageError("--stereo off leaves no mix for --mix or --mix-bitrate");
    }
    tag_flags_.load_cover();
    if (is_batch(inputs_, output_)) {
      if (mix() == Mix::supplied) throw UsageError("--mix FILE is for one recording, not a folder");
      if (input_flags_.join) throw UsageError("--join takes files, and makes one file of them");
      static_cast<void>(input_flags_.choices());  // one refusal, not one for each file
      run_batch(BatchKind::encoding, inputs_, output_, batch_flags_,
                [this](const std::string& input, const std::string& output, const Meter& meter) {
                  encode({input}, output, meter);
                });
      return;
    }
    // Most likely the last of "bearing encode *.wav".
    if (is_source_format(output_)) {
      throw UsageError(output_ + ": the output is a .brg file or a folder, not an audio file");
    }
    if (!batch_flags_.force && container_for_name(output_)) protect_recording(output_);
    Progress progress("Encoding");
    encode(inputs_, output_,
           [&](double done_s, auto total_s) { progress.update(done_s, total_s); });
  }

 private:
  enum class Stereo { off, on };

  [[nodiscard]] bool shapes_mix() const { return !mix_.empty() || coding_.settings.mix_bitrate; }

  [[nodiscard]] Mix mix() const {
    if (mix_.empty() || mix_ == "cardioids") return Mix::cardioids;
    return mix_ == "binaural" ? Mix::binaural : Mix::supplied;
  }

  [[nodiscard]] Coding coding_for(const std::string& output) const {
    const std::string ending = lower_case(std::filesystem::path(output).extension().string());
    const bool is_for_any_player =
        ending == ".opus" || ending == ".ogg" || ending == ".oga" || container_for_name(output);
    Coding coding = coding_;
    const bool by_default = shapes_mix() || (is_for_any_player && coding.settings.version > 1);
    coding.settings.stereo = stereo_ ? stereo_ == Stereo::on : by_default;
    coding.mix = mix();
    return coding;
  }

  void encode(const std::vector<std::string>& inputs, const std::string& output,
              const Meter& meter) const {
    for (const std::string& input : inputs) refuse_to_overwrite(input, output);
    refuse_to_overwrite(input_flags_.array, output);
    tag_flags_.protect_cover_from(output);
    PictureChoice choice(video_, output);
    InputFlags flags = input_flags_;
    flags.request.picture = choice.wants_own();
    Recording recording(inputs, flags);
    const int rate_hz = recording.file().rate_hz;
    std::optional<SuppliedMix> master;
    if (mix() == Mix::supplied) {
      refuse_to_overwrite(mix_, output);
      master.emplace(mix_, recording.name(), recording.duration_s());
    }

    OutputFile file(output);
    std::optional<StreamWriter> writer;
    Encoding encoder(
        recording.sensors(), rate_hz, coding_for(output), [&writer](const EncodedPacket& packet) {
          writer->write(packet.bytes, packet.end_position, packet.key, packet.last, packet.mix);
        });
    writer.emplace(file, encoder.head(), tag_flags_.apply(tags_of(recording.file().tags)),
                   choice.picture(recording.file().picture), encoder.has_mix());
    // A page for each packet costs bytes, so it is spent only where someone is kept waiting.
    if (!file.seekable()) recording.when_idle([&writer] { return writer->flush(); });
    note(recording.description());
    for (const std::string& line : encoder.warnings()) warn(file.name() + ": " + line);

    for (auto samples = recording.read(); !samples.empty(); samples = recording.read()) {
      encoder.write(master ? master->append_to(samples, channel_count(recording.sensors()))
                           : samples);
      meter(recording.seconds_read(), recording.duration_s());
    }
    if (master) {
      for (const std::string& line : master->finish()) warn(line);
    }
    encoder.finish(recording.frames_read());
    for (const std::string& line : writer->commit()) warn(line);

    recording.report();
    if (encoder.bad_samples() > 0) {
      warn(recording.name() + ": " + std::to_string(encoder.bad_samples()) +
           " samples rose above +36 dBFS in conversion, and were replaced by 0");
    }
    const double duration_s = recording.seconds_read();
    const double kbps =
        duration_s > 0 ? static_cast<double>(writer->sound_bytes()) / 125 / duration_s : 0;
    note(file.name() + ": " + format_number(duration_s, 2) + " s, " +
         std::to_string(file.bytes_written()) + " bytes, " + format_number(kbps, 1) + " kb/s" +
         (container_for_name(output) ? " of sound" : ""));
  }

  std::vector<std::string> inputs_;
  std::string output_, video_, mix_;
  InputFlags input_flags_;
  BatchFlags batch_flags_;
  CodingFlags coding_;
  std::optional<Stereo> stereo_;
  TagFlags tag_flags_;
};

}  // namespace

std::unique_ptr<Command> make_encode() { return std::make_unique<Encode>(); }

}  // namespace bearing::cli
