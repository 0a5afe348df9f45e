// The files that users bring: audio, loudspeaker layouts, array geometries and pose tracks.
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>

#include "codec/array/array_response.h"
#include "decoder/outputs/loudspeaker_output.h"
#include "tools/audio/channel_converter.h"
#include "tools/dev/fuzz/support.h"
#include "tools/files/audio_reader.h"
#include "tools/files/audio_writer.h"
#include "tools/load/array_file.h"
#include "tools/load/layout_file.h"
#include "tools/load/pose_track.h"
#include "tools/video/mp4_index.h"

namespace bearing::fuzz {
namespace {

using namespace std::string_literals;

void use_layout(Bytes input) {
  const LoudspeakerOutput output(parse_layout(text_of(input)));
  std::vector<Complex> gains(output.channels());
  for (const Vec3 direction : kDirections) {
    output.respond(direction, {}, {0, 1}, gains);
    require_bounded(gains);
  }
  for (int channel = 0; channel < output.channels(); ++channel) {
    const int delay = output.delay_samples(channel);
    require(delay >= 0 && delay < kSampleRate, "a loudspeaker's delay is under a second");
  }
}

std::vector<Input> layout_seeds() {
  return text_seeds({
      "30\n-30\n",
      "# dome\n45 0 2 1\n-45 0 2 2\n135 0 1.5 4\n-135 0 1.5 5\n0 90 2.5 3\n",
      "Studio\nAzimuth (deg);Elevation;Distance (cm);Channel\n30,5;0;200;1\n-30;10;210;2\n",
      "name,x,y,z (cm),note\n\"Front\nleft\",2,1,0,#1\nR,2,-1,30\nSub,,,\nTotal,4,0,30\n",
      "/speakers/{\nadd_spkr L 2.0 30 0 out_1\nadd_spkr R 2.0 -30 0\nadd_spkr B 1.5 180 20\n/}\n",
      R"(speakers:
- {channel: 0, names: M+030, position: {az: 30, el: 0, r: 2}}
- channel: 1
  names: [M-030]
)",
      R"({"LoudspeakerLayout": {"Loudspeakers": [
          {"Azimuth": 30, "Elevation": 0, "Radius": 1, "IsImaginary": false, "Channel": 2},
          {"Azimuth": 330, "Channel": 1}, {"Azimuth": 0, "Elevation": -90, "IsImaginary": true}]}})",
  });
}

void use_geometry(Bytes input) {
  ArrayResponse response(parse_array(text_of(input)), kDirections);
  for (const float hz : {0.0f, 1000.0f}) require_bounded(response.at(hz));
}

std::vector<Input> geometry_seeds() {
  return text_seeds({
      R"({"capsules": [[0.03, 0, 0], [0, 0.03, 0], [-0.03, 0, 0], [0, 0, 0.03]]})",
      R"({"name": "mine", "preset": "tetra", "radius": 0.015, "pattern": 0.6, "mounting": "down"})",
      R"({"baffle": "sphere", "radius": 0.04, "capsules": [{"azimuth": 0, "elevation": 30},
          {"azimuth": 120}, {"azimuth": -120}, {"azimuth": 0, "elevation": -90}]})",
      R"({"baffle": "cylinder", "radius": 0.05, "capsules": [{"azimuth": 0, "height": -0.01},
          {"azimuth": 120}, {"azimuth": -120}]})",
      R"({"pattern": "cardioid", "capsules": [{"position": [0.01, 0, 0], "aim": [1, 0, 0]},
          {"position": [0, 0.01, 0], "aim": {"azimuth": 90, "elevation": 10}},
          {"azimuth": 200, "radius": 0.02, "pattern": "omni"}]})",
  });
}

void use_pose(Bytes input) {
  const PoseTrack track(text_of(input));
  for (const double time_s : {-1.0, 0.0, 0.3, 1.0, 1.7, 1e4}) require_sane(track.at(time_s));
}

std::vector<Input> pose_seeds() {
  return text_seeds({
      "0,0\n1,170\n2,-170\n",
      "0 10 20 30 0 0 0\n1.5 90 0 0 1 0.5 0\n",
      "time,qw,qx,qy,qz,x,y,z\n0,1,0,0,0,0,0,0\n1,0.707,0,0,0.707,1,0,0\n",
      "timestamp,yaw,heading\n1745041330000,0,5\n1745041330500,90,6\n",
      "Take 1\n\n\"Time (ms)\";Yaw (rad);Pitch;Roll\n0;0,5;0;0\n500;1,5;10;-5\n",
  });
}

// The readers take paths.
class ScratchFile {
 public:
  explicit ScratchFile(const std::string& extension)
      : path(std::filesystem::temp_directory_path() /
             ("bearing-fuzz-" + std::to_string(getpid()) + extension)) {}
  ~ScratchFile() { unlink(path.c_str()); }

  const std::string path;
};

// A pipe that holds the whole input.
class FilledPipe {
 public:
  static constexpr size_t kMaxBytes = 4096;

  explicit FilledPipe(Bytes input) {
    require(pipe(ends_) == 0 && write(ends_[1], input.data(), input.size()) == std::ssize(input),
            "there is a pipe");
    close(ends_[1]);
  }
  ~FilledPipe() { close(ends_[0]); }

  [[nodiscard]] std::string path() const { return "/dev/fd/" + std::to_string(ends_[0]); }

 private:
  int ends_[2]{};
};

void read_audio(const std::string& path) {
  AudioReader reader(path);
  const AudioInfo& info = reader.info();
  require(info.channels >= 1 && info.channels <= kMaxFileChannels && info.rate_hz >= kMinRateHz &&
              info.rate_hz <= kMaxRateHz && info.frames.value_or(0) >= 0,
          "the format is within the limits");
  std::vector<float> samples(7 * info.channels);
  for (int reads = 0; reads < 1000; ++reads) {
    if (reader.read(samples) == 0) break;
    require(std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); }),
            "samples are finite");
  }
}

// Many files that can be read hold no scene.
void use_labels(const std::string& path) {
  try {
    const AudioReader reader(path);
    const AudioInfo& info = reader.info();
    ChannelConverter converter(map_channels(reader.name(), info, {}), info.rate_hz);
    converter.process(std::vector<float>(info.channels, 0.5f));
  } catch (const Error& error) {
    require(*error.what() != 0, "a refusal gives a cause");
  }
}

bool run_wav(Bytes input) {
  const ScratchFile file("");
  std::ofstream(file.path, std::ios::binary) << std::string(input.begin(), input.end());
  bool accepted = true;
  const auto read = [&](const std::string& path) {
    try {
      read_audio(path);
    } catch (const Error&) {
      accepted = false;
    }
  };
  read(file.path);
  use_labels(file.path);
  if (input.size() <= FilledPipe::kMaxBytes) read(FilledPipe(input).path());
  return accepted;
}

void use_mp4(Bytes input) {
  const ScratchFile scratch("");
  std::ofstream(scratch.path, std::ios::binary) << std::string(input.begin(), input.end());
  InputFile file(scratch.path);
  for (const auto& [id, track] : mp4::read_index(file).tracks) {
    AudioInfo info;
    info.channels = 6;
    static_cast<void>(track.sound.label_channels(true, info));
    require(info.tracks.empty() || info.tracks.size() == 6, "each channel has a name, or none has");
    for (const mp4::Track::Edit& edit : track.edits) {
      require(std::isfinite(edit.duration_s + edit.start_s.value_or(0)), "times are finite");
    }
  }
}

// FFmpeg wrote these.
std::vector<Input> mp4_seeds() {
  return {read_input(kFolder / "seeds/mp4-pcm"), read_input(kFolder / "seeds/mp4-video")};
}

std::string written(const std::string& extension, const AudioFormat& format) {
  const ScratchFile file(extension);
  write_audio(file.path, format, std::vector<float>(8 * format.channels, 0.25f));
  std::ifstream stream(file.path, std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

std::string riff_chunk(const std::string& id, const std::string& body) {
  const std::string size = {static_cast<char>(body.size()), static_cast<char>(body.size() >> 8), 0,
                            0};
  return id + size + body + std::string(body.size() % 2, 0);
}

std::string caf_chunk(const std::string& id, const std::string& body) {
  return id + std::string(7, 0) + static_cast<char>(body.size()) + body;
}

std::vector<Input> wav_seeds() {
  const std::string wav = written(".wav", {.channels = 4, .samples = SampleFormat::s16});
  const std::string caf = written(".caf", {.channels = 2, .samples = SampleFormat::s24});
  const auto with = [](std::string file, const std::string& chunks) {
    return bytes_of(file.insert(file.find("data"), chunks));
  };
  const std::string ixml =
      "<BWFXML><NOTE>AmbiX</NOTE><TRACK_LIST><TRACK><INTERLEAVE_INDEX>1</INTERLEAVE_INDEX>"
      "<NAME>W</NAME></TRACK></TRACK_LIST></BWFXML>";
  std::string bext = "zTRK1=FLU\r\nzTRK2=FRD\r\nzTRK3=BLD\r\nzTRK4=BRU\r\n";
  bext.resize(602);
  const std::string adaptor_4_by_2 = "IEM.AT/AMBIX/XML\0\0\0\4\0\0\0\2"s + std::string(32, 0x3F);
  return {
      bytes_of(wav + riff_chunk("iXML", ixml)),
      with(wav, riff_chunk("LIST", "INFO" + riff_chunk("INAM", "Seed"))),
      with(wav, riff_chunk("bext", bext + "Rec Mode=Ambisonics A")),
      bytes_of(written(".wav", {.channels = 9, .max_riff_bytes = 100})),
      bytes_of(written(
          ".amb", {.channels = 4, .samples = SampleFormat::s24, .convention = Convention::fuma})),
      bytes_of(written(".caf", {.channels = 6, .channel_mask = 0x3F})),
      bytes_of(written(".w64", {.channels = 4})),
      with(caf,
           caf_chunk("info", "\0\0\0\1title\0Seed\0"s) + caf_chunk("chan", std::string(12, 0))),
      with(caf, caf_chunk("uuid", adaptor_4_by_2)),
  };
}

}  // namespace

const Target kWav{"wav", run_wav, wav_seeds};
const Target kMp4{"mp4", accepts<use_mp4>, mp4_seeds};
const Target kLayout{"layout", accepts<use_layout>, layout_seeds};
const Target kGeometry{"geometry", accepts<use_geometry>, geometry_seeds};
const Target kPose{"pose", accepts<use_pose>, pose_seeds};

}  // namespace bearing::fuzz
