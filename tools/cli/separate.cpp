#include <deque>
#include <filesystem>
#include <utility>

#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/recording.h"
#include "tools/cli/replacing.h"
#include "tools/files/audio_writer.h"
#include "tools/methods/separation.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

// A pipe cannot be read twice, so its bearings come from this much, which is kept.
constexpr double kPipeSurveySeconds = 20;

Vec3 parse_bearing(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ',');
  if (parts.size() > 2) throw UsageError(in_quotes(text) + " is not AZIMUTH or AZIMUTH,ELEVATION");
  const double azimuth = number_in_range(std::string(parts[0]), -360, 360);
  const double elevation = parts.size() == 2 ? number_in_range(std::string(parts[1]), -90, 90) : 0;
  return direction_from(static_cast<float>(azimuth), static_cast<float>(elevation));
}

// Such as "1_az240_el0.wav". Azimuths run from 0 to 359.
std::string file_name(int index, Vec3 bearing) {
  return std::to_string(index + 1) + "_az" +
         std::to_string((std::lround(azimuth_deg(bearing)) + 360) % 360) + "_el" +
         std::to_string(std::lround(elevation_deg(bearing))) + ".wav";
}

// One channel of the separated sources, as a file at the recording's rate.
class Track {
 public:
  Track(const std::string& path, const AudioInfo& input)
      : writer_(path, {.channels = 1, .rate_hz = input.rate_hz, .tags = input.tags}),
        resampler_(kSampleRate, input.rate_hz, 1) {}

  void write(std::span<const float> samples, std::size_t channel, std::size_t channels) {
    mono_.clear();
    for (std::size_t i = channel; i < samples.size(); i += channels) mono_.push_back(samples[i]);
    writer_.write(resampler_.process(mono_));
  }
  void finish(std::int64_t frames) { writer_.write(resampler_.finish(frames)); }
  void commit() { writer_.commit(); }

 private:
  AudioWriter writer_;
  Resampler resampler_;
  std::vector<float> mono_;
};

class Separate final : public Command {
 public:
  Separate() : Command("separate", "Find the sources in a recording and write a file for each") {
    description =
        "The sources must stay in place. Each file is named after its source's rank, azimuth and "
        "elevation in degrees, as in 1_az240_el0.wav, and its path is printed.";
    arguments("IN", inputs_, "The recording; several files are its channels");
    argument("DIR", folder_, "The folder to write to, which is made if need be");
    choice("--method", method_, {"tikhonov", "focuss", "cs"},
           "tikhonov is the default and fast; the others leave less of the room");
    number("--sources", "K", count_, 1, kMaxSlots,
           "How many sources to look for; by default those that stand out");
    option("--bearing", "AZ[,EL]", "Take a source from there and search for none. May be repeated",
           [this](const std::string& given) { bearings_.push_back(parse_bearing(given)); })
        .repeats = true;
    input_flags_.declare(*this);
    input_flags_.declare_join(*this);
    declare_force(*this, force_);
    examples = {
        {"bearing separate meeting.wav talkers --array respeaker --channels 2-5", "A table array"},
        {"bearing separate duo.wav parts --bearing 30 --bearing -45 --method cs",
         "Two known places in an AmbiX file"},
    };
  }

  void run() override {
    if (count_ && !bearings_.empty())
      throw UsageError("--sources and --bearing exclude each other");
    if (folder_ == "-") throw UsageError("DIR is a folder, and cannot be a pipe");
    Recording recording(inputs_, input_flags_);
    const int channels = channel_count(recording.sensors());
    if (const int asked = count_.value_or(static_cast<int>(bearings_.size())); asked >= channels) {
      throw Error(recording.name() + ": " + std::to_string(channels) +
                  " channels can part at most " + std::to_string(channels - 1) + " sources, not " +
                  std::to_string(asked));
    }
    const OutputFolder folder(folder_);
    if (bearings_.empty()) search(recording);
    write_sources(recording);
    recording.report();
  }

 private:
  void search(Recording& recording) {
    Progress progress("Searching");
    if (recording.file().from_pipe) {
      const auto keep = [&]() -> std::span<const float> {
        if (recording.seconds_read() >= kPipeSurveySeconds) return {};
        const std::span<const float> samples = read(recording, progress);
        kept_.insert(kept_.end(), samples.begin(), samples.end());
        return samples;
      };
      bearings_ = find_bearings(recording.sensors(), keep, count_);
    } else {
      Recording again(inputs_, input_flags_);
      bearings_ = find_bearings(
          again.sensors(), [&] { return read(again, progress); }, count_);
    }
    if (bearings_.empty()) throw Error(recording.name() + ": no source was found in it");
    if (count_ && std::ssize(bearings_) < *count_) {
      warn(recording.name() + ": only " + std::to_string(bearings_.size()) + " of " +
           std::to_string(*count_) + " sources were found");
    }
  }

  void write_sources(Recording& recording) const {
    std::deque<Track> tracks;
    std::string paths;
    for (int index = 0; index < std::ssize(bearings_); ++index) {
      const std::string path = std::filesystem::path(folder_) / file_name(index, bearings_[index]);
      for (const std::string& input : inputs_) refuse_to_overwrite(input, path);
      protect_foreign(path, Product::audio, force_);
      tracks.emplace_back(path, recording.file());
      paths += path + '\n';
    }
    note(recording.description());

    Progress progress("Separating");
    std::span<const float> head = kept_;
    separate(
        recording.sensors(),
        [&] { return head.empty() ? read(recording, progress) : std::exchange(head, {}); },
        bearings_, method_,
        [&](std::span<const float> samples) {
          for (std::size_t i = 0; i < tracks.size(); ++i)
            tracks[i].write(samples, i, tracks.size());
        });
    for (Track& track : tracks) track.finish(recording.frames_read());
    for (Track& track : tracks) track.commit();
    write_file("-", paths);
  }

  static std::span<const float> read(Recording& recording, Progress& progress) {
    progress.update(recording.seconds_read(), recording.duration_s());
    return recording.read();
  }

  std::vector<std::string> inputs_;
  std::string folder_;
  InputFlags input_flags_;
  Separation method_ = Separation::tikhonov;
  std::optional<int> count_;
  std::vector<Vec3> bearings_;
  std::vector<float> kept_;
  bool force_ = false;
};

}  // namespace

std::unique_ptr<Command> make_separate() { return std::make_unique<Separate>(); }

}  // namespace bearing::cli
