#include <algorithm>

#include "codec/dsp/harmonics.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/replacing.h"
#include "tools/files/audio_writer.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/scene_file.h"
#include "tools/load/array_file.h"
#include "tools/load/sofa_file.h"

namespace bearing::cli {
namespace {

constexpr std::string_view kArray = "array:";

std::vector<std::string> plain_receivers() {
  std::vector<std::string> names;
  for (int order = 0; order <= kMaxOrder; ++order)
    names.push_back("ambix:" + std::to_string(order));
  names.emplace_back("binaural");
  return names;
}

// Why `name` is no receiver; empty if it is one.
std::string fault_in(const std::string& name) {
  const std::vector<std::string> names = plain_receivers();
  if (name.starts_with(kArray) || std::ranges::count(names, name) > 0) return "";
  return "the receiver " + in_quotes(name) + " is not ambix:N, array:NAME or binaural" +
         suggestion(name, names);
}

sim::Receiver make_receiver(const std::string& name, const std::string& sofa) {
  if (name == "binaural") return sim::ears(load_head(sofa, warn));
  if (!sofa.empty()) throw UsageError("--sofa is for --to binaural, not for " + in_quotes(name));
  if (name.starts_with(kArray))
    return sim::microphones(load_array(name.substr(kArray.size()), warn));
  return sim::ambisonics(name.back() - '0');
}

class Simulate final : public Command {
 public:
  Simulate() : Command("simulate", "Make a recording of a scene that a JSON file describes") {
    argument("SCENE.json", scene_, "The room and its sources");
    argument("OUT.wav", output_, "The recording, at 48 kHz");
    option("--to", "RECEIVER",
           "ambix:N, array:NAME, array:FILE or binaural. By default the scene's, or else ambix:3",
           [this](const std::string& given) {
             if (const std::string fault = fault_in(given); !fault.empty()) throw UsageError(fault);
             receiver_ = given;
           })
        .words = plain_receivers();
    text("--sofa", "FILE", sofa_, "The head, for binaural");
    declare_force(*this, force_);
    std::string sounds;
    for (const std::string_view sound : sim::kSoundNames)
      sounds.append(sounds.empty() ? "" : ", ").append(sound);
    sections = {
        {"Keys of a scene",
         {{"top level", "duration_s, receiver, seed, room, sources"},
          {"room", "size_m [x, y, z], rt60_s [by octave from 125 Hz], listener_m [x, y, z]"},
          {"each source",
           "sound or file, azimuth_deg, elevation_deg, distance_m, end {where it "
           "moves to}, diffuse, level_db, start_s, stop_s, tone_hz"},
          {"sound", sounds}}}};
    examples = {
        {R"(echo '{"sources": [{"sound": "piano", "azimuth_deg": 90}]}' | bearing simulate - left.wav)",
         "A piano on the left, in third-order AmbiX"},
        {"bearing simulate hall.json raw.wav --to array:em32", "What an Eigenmike would record"}};
  }

  void run() override {
    refuse_to_overwrite(scene_, output_);
    protect_foreign(output_, Product::audio, force_);
    const Text text = read_text(scene_, warn);
    const sim::SceneFile file = sim::parse_scene(text, std::filesystem::path(scene_).parent_path());
    const std::string& receiver_name = receiver_.empty() ? file.receiver : receiver_;
    if (const std::string fault = fault_in(receiver_name); !fault.empty())
      throw Error(text.name + ": " + fault);
    const sim::Receiver receiver = make_receiver(receiver_name, sofa_);

    AudioWriter writer(output_, {.channels = receiver.channels});
    const Audio audio = sim::simulate(file.scene, receiver);
    writer.write(audio.samples);
    for (const std::string& line : writer.commit()) warn(line);
    if (const float highest = peak(audio); highest > 1) {
      warn("the peak is " + format_number(20 * std::log10(highest), 1) +
           " dB over full scale; lower level_db");
    }
  }

 private:
  std::string scene_, output_, receiver_, sofa_;
  bool force_ = false;
};

}  // namespace

std::unique_ptr<Command> make_simulate() { return std::make_unique<Simulate>(); }

}  // namespace bearing::cli
