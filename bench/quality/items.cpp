#include "bench/quality/items.h"

#include <algorithm>

#include "codec/base/error.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/labels.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/read/audio_file.h"
#include "tools/lab/simulate/random_scene.h"
#include "tools/text/text.h"

namespace bearing::bench {
namespace {

constexpr int kFirstSeed = 1'000'000;  // far from those that trained the Huffman tables

Item read_item(const std::filesystem::path& path, std::optional<Convention> convention,
               double seconds, std::vector<std::string>& notes) {
  AudioReader reader(path);
  // A folder may mix conventions, and few files state theirs.
  const Content named = content_of_words(path.stem().string());
  if (!convention && reader.info().content == Content::unknown &&
      convention_of(named) != Convention::ambix) {
    convention = convention_of(named);
    notes.push_back(reader.name() + ": read as " + describe(*convention) + ", as its name says");
  }
  const auto [audio, warnings] = read_ears_or_ambix(reader, {convention}, seconds);
  notes.insert(notes.end(), warnings.begin(), warnings.end());
  if (audio.channels < 4) throw Error(reader.name() + ": it is not Ambisonics");
  if (audio.frames() < kSampleRate || peak(audio) == 0) {
    throw Error(reader.name() + ": it is silent, or shorter than a second");
  }
  const int order = static_cast<int>(std::sqrt(audio.channels)) - 1;
  return {to_utf8(path.filename().string()), order, audio.first_channels(harmonic_count(order))};
}

std::string summary(const sim::Scene& scene) {
  std::string words =
      scene.room ? "RT " + format_number(scene.room->rt60_s.at(2), 1) + " s" : "free field";
  return words + ", " + std::to_string(scene.sources.size()) +
         (scene.sources.size() == 1 ? " source" : " sources");
}

}  // namespace

std::vector<Item> read_items(const std::filesystem::path& folder,
                             std::optional<Convention> convention, double seconds,
                             std::vector<std::string>& notes) {
  std::error_code failure;
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    if (entry.is_regular_file()) paths.push_back(entry.path());
  }
  if (failure) throw Error(folder.string() + ": " + lower_case(failure.message()));
  std::ranges::sort(paths);

  std::vector<Item> items;
  for (const std::filesystem::path& path : paths) {
    try {
      items.push_back(read_item(path, convention, seconds, notes));
    } catch (const Error& error) {
      notes.push_back(std::string("left out ") + error.what());
    }
  }
  return items;
}

std::vector<Item> simulate_items(int scenes, int recitals, double seconds) {
  std::vector<Item> items;
  for (int i = 0; i < scenes; ++i) {
    const sim::Scene scene = sim::random_scene(kFirstSeed + i, static_cast<float>(seconds));
    const std::string name = "scene " + std::to_string(i + 1) + ": " + summary(scene);
    items.push_back({name, 3, sim::simulate(scene, sim::ambisonics(3))});
  }
  for (int i = 0; i < recitals; ++i) {
    const sim::Scene scene = sim::random_recital(kFirstSeed + i, static_cast<float>(seconds));
    const std::string name(sim::kSoundNames[static_cast<int>(scene.sources[0].sound)]);
    items.push_back({name + ": " + summary(scene), 3, sim::simulate(scene, sim::ambisonics(3))});
  }
  for (int i = 0; i < scenes + recitals; ++i) {
    items.push_back(
        {items[i].name + ", first order", 1, items[i].ambix.first_channels(harmonic_count(1))});
  }
  return items;
}

}  // namespace bearing::bench
