#include "tools/cli/encode_job.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "tools/audio/tags.h"
#include "tools/cli/batch_inputs.h"
#include "tools/cli/recording.h"
#include "tools/cli/supplied_mix.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_writer.h"
#include "tools/prepare/mix_meter.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

Tags tags_of(const Recording& recording) {
  const AudioInfo& file = recording.file();
  Tags tags;
  for (const std::string& line :
       retimed(file.tags, file.rate_hz, file.rate_hz, recording.frames_skipped())) {
    tags.push_back(parse_tag(line));
  }
  return without_gains(std::move(tags));  // which are those of another mix
}

void make_readable_twice(const std::string& path) {
  if (path == "-") return InputFile::store_standard_input();
  if (std::error_code absent; std::filesystem::is_other(path, absent)) {
    throw Error(path + ": --loudness reads it twice, so give a file, or pipe it to '-'");
  }
}

// The progress of one pass of two.
Meter half_of(const Meter& meter, int passes_before) {
  return [&meter, passes_before](double done_s, std::optional<double> total_s) {
    if (!total_s) return meter(done_s, total_s);
    meter(done_s + passes_before * *total_s, 2 * *total_s);
  };
}

void report_written(const OutputFile& file, const StreamWriter& writer, double duration_s) {
  const double kbps =
      duration_s > 0 ? static_cast<double>(writer.sound_bytes()) / 125 / duration_s : 0;
  note(file.name() + ": " + format_number(duration_s, 2) + " s, " +
       std::to_string(file.bytes_written()) + " bytes, " + format_number(kbps, 1) + " kb/s" +
       (container_for_name(file.name()) ? " of sound" : ""));
}

}  // namespace

// A recording, and any mix that is supplied with it, as the encoder gets them.
class EncodeJob::PreparedTake {
 public:
  PreparedTake(const EncodeJob& job, const Inputs& inputs, const InputFlags& flags)
      : recording(inputs, flags, job.take_.excerpt), flags_(job.take_) {
    if (job.coding_.mix != Mix::supplied) return;
    master_.emplace(job.mix_, flags_.excerpt, recording.name(), recording.duration_s());
  }

  // Reads it to its end. Gives the warnings about a supplied mix.
  std::vector<std::string> pour(double gain_db, const Conditioner::Sink& sink, const Meter& meter) {
    const int channels = channel_count(recording.sensors());
    Conditioner conditioner({flags_.highpass_hz, gain_db, flags_.fade_s},
                            channels + (master_ ? 2 : 0), sink);
    for (auto samples = recording.read(); !samples.empty(); samples = recording.read()) {
      conditioner.write(master_ ? master_->append_to(samples, channels) : samples);
      meter(recording.seconds_read(), recording.duration_s());
    }
    conditioner.finish();
    return master_ ? master_->finish() : std::vector<std::string>{};
  }

  Recording recording;

 private:
  const TakeFlags& flags_;
  std::optional<SuppliedMix> master_;
};

void EncodeJob::declare(Command& command) {
  coding_.declare(command);
  command.choice(
      "--stereo", stereo_, {"off", "on"},
      "Add a stereo mix for other Opus players, which otherwise get silence; by default on if "
      "OUT ends in .opus, .ogg, .webm, .mka, .mkv or .mp4");
  command
      .text("--mix", "cardioids|binaural|FILE", mix_,
            "What that mix is: two cardioids by default, the built-in head, or your own master")
      .words = {"cardioids", "binaural"};
  command.option("--mix-bitrate", "KBPS",
                 "The mix's part of --bitrate, by default 48 of 128; with no --bitrate, 64 on top",
                 [this](const std::string& given) {
                   const double kbps =
                       number_in_range(given, kMinMixBitrate / 1e3, kMaxMixBitrate / 1e3);
                   coding_.settings.mix_bitrate = static_cast<int>(std::lround(kbps * 1000));
                 });
  command.flag("--cbr", coding_.settings.cbr, "Keep every packet within the bitrate");
  command.flag("--all-key", coding_.settings.all_key,
               "Make every packet a key packet, for lossy networks");
  input_flags_.declare(command);
  input_flags_.declare_join(command);
  take_.declare(command);
  tag_flags_.declare(command);
  command.number("--threads", "N", coding_.settings.threads, 1, kMaxThreads,
                 "Threads for one file, 1 by default; the result is the same for any number");
}

void EncodeJob::check() {
  if (stereo_ == Stereo::off && shapes_mix()) {
    throw UsageError("--stereo off leaves no mix for --mix or --mix-bitrate");
  }
  take_.check();
  tag_flags_.load_cover();
  coding_.orientation = take_.orientation();
  if (!mix_.empty() && mix_ != "cardioids") {
    coding_.mix = mix_ == "binaural" ? Mix::binaural : Mix::supplied;
  }
}

void EncodeJob::check_for_batch() const {
  if (coding_.mix == Mix::supplied)
    throw UsageError("--mix FILE is for one recording, not a folder");
  check_video_for_batch(video);
  check_input_for_batch(input_flags_);
}

void EncodeJob::protect_inputs_from(const Inputs& inputs, const std::string& output) const {
  for (const std::string& input : inputs) refuse_to_overwrite(input, output);
  refuse_to_overwrite(input_flags_.array, output);
  refuse_to_overwrite(input_flags_.layout, output);
  if (coding_.mix == Mix::supplied) refuse_to_overwrite(mix_, output);
  tag_flags_.protect_cover_from(output);
}

Coding EncodeJob::coding_for(const std::string& output) const {
  const std::string ending = extension_of(output);
  const bool is_for_any_player =
      ending == ".opus" || ending == ".ogg" || ending == ".oga" || container_for_name(output);
  Coding coding = coding_;
  const bool by_default = shapes_mix() || (is_for_any_player && coding.settings.version > 1);
  coding.settings.stereo = stereo_ ? stereo_ == Stereo::on : by_default;
  return coding;
}

BlockLoudness EncodeJob::measure(const Inputs& inputs, const Meter& meter) const {
  for (const std::string& input : inputs) make_readable_twice(input);
  if (coding_.mix == Mix::supplied) make_readable_twice(mix_);
  PreparedTake take(*this, inputs, input_flags_);
  MixMeter mix(take.recording.sensors(), coding_);
  take.pour(
      0, [&mix](std::span<const float> samples) { mix.write(samples); }, meter);
  return mix.finish();
}

double EncodeJob::gain_db_for(const BlockLoudness& loudness, const std::string& name) const {
  const double lufs = take_.loudness_lufs.value_or(0);
  const std::optional<double> gain_db = loudness.gain_db_to(lufs);
  if (!gain_db) {
    warn(name + ": it is silent or shorter than 0.4 s, so it has no loudness and keeps its level");
    return 0;
  }
  note(name + ": " + format_number(lufs - *gain_db, 1) + " LUFS, so the gain is " +
       format_number(*gain_db, 1) + " dB");
  return *gain_db;
}

void EncodeJob::encode(const Inputs& inputs, OutputFile& file, const Meter& meter,
                       std::optional<double> gain_db) const {
  if (gain_db || !sets_loudness()) {
    return write(inputs, file, gain_db.value_or(take_.gain_db.value_or(0)), meter);
  }
  const std::string name = inputs.size() == 1 && inputs[0] != "-" ? inputs[0] : "the recording";
  write(inputs, file, gain_db_for(measure(inputs, half_of(meter, 0)), name), half_of(meter, 1));
}

void EncodeJob::write(const Inputs& inputs, OutputFile& file, double gain_db,
                      const Meter& meter) const {
  PictureChoice choice(video, file.name());
  InputFlags flags = input_flags_;
  flags.request.picture = choice.wants_own();
  PreparedTake take(*this, inputs, flags);
  Recording& recording = take.recording;

  std::optional<StreamWriter> writer;
  float mix_peak = 0;
  Encoding encoder(recording.sensors(), recording.file().rate_hz, coding_for(file.name()),
                   [&](const EncodedPacket& packet) {
                     for (const float sample : packet.mix)
                       mix_peak = std::max(mix_peak, std::abs(sample));
                     writer->write(packet.bytes, packet.end_position, packet.key, packet.last,
                                   packet.mix);
                   });
  writer.emplace(file, encoder.head(), tag_flags_.apply(tags_of(recording)),
                 choice.picture(recording.file().picture, take_.excerpt), encoder.has_mix());
  // A page for each packet costs bytes, so it is spent only where someone is kept waiting.
  if (!file.seekable()) recording.when_idle([&writer] { return writer->flush(); });
  note(recording.description());
  for (const std::string& line : encoder.warnings()) warn(file.name() + ": " + line);

  const auto sink = [&encoder](std::span<const float> samples) { encoder.write(samples); };
  for (const std::string& line : take.pour(gain_db, sink, meter)) warn(line);
  encoder.finish(recording.frames_read());
  for (const std::string& line : writer->commit()) warn(line);

  recording.report();
  if (encoder.bad_samples() > 0) {
    warn(recording.name() + ": " + std::to_string(encoder.bad_samples()) +
         " samples rose above +36 dBFS in conversion, and were replaced by 0");
  }
  if (gain_db != 0 && mix_peak > 1) {
    warn(file.name() + ": the stereo mix peaks at +" + format_number(20 * std::log10(mix_peak), 1) +
         " dBFS, which is kept, but other players may clip it; lower " +
         (sets_loudness() ? "--loudness" : "--gain"));
  }
  report_written(file, *writer, recording.seconds_read());
}

}  // namespace bearing::cli
