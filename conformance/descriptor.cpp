#include "conformance/descriptor.h"

#include <algorithm>
#include <array>
#include <tuple>

#include "codec/base/error.h"
#include "tools/system/environment.h"
#include "tools/text/json.h"

namespace bearing::conformance {
namespace {

struct Level {
  int order, slots;
};
constexpr std::array<Level, kHighestLevel> kLevels = {{{1, 4}, {3, 8}, {4, 16}, {7, 16}}};

constexpr int kMaxFrames = 60 * kSampleRate;

std::string json_list(const auto& items, const auto& to_text) {
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const auto& item : items) parts.push_back(to_text(item));
  return "[" + join(parts, ", ") + "]";
}

std::vector<std::string> read_strings(const Json& list) {
  std::vector<std::string> strings;
  for (const Json& item : list.items()) strings.push_back(item.string());
  return strings;
}

Descriptor read_descriptor(const std::filesystem::path& path) {
  const Json json = Json::parse(read_text(path));
  Descriptor vector{.name = path.stem(),
                    .purpose = json.at("purpose").string(),
                    .sections = read_strings(json.at("sections")),
                    .rules = read_strings(json.at("rules")),
                    .breaks = read_strings(json.at("breaks")),
                    .refuse = json.at("reaction").choice({"play", "refuse"}) == 1,
                    .stages = {},
                    .error_db = json.at("error_db").number(),
                    .peak_db = json.at("peak_db").number(),
                    .level = json.at("level").integer(1, kHighestLevel),
                    .frames = json.at("frames").integer(0, kMaxFrames),
                    .folder = path.parent_path()};
  if (const Json* version = json.find("version")) {
    vector.version = version->integer(1, kFormatVersion);
  }
  for (const Json& stage : json.at("stages").items()) {
    vector.stages.push_back(static_cast<Stage>(stage.choice(stage_names())));
  }
  for (const Json& window : json.at("windows").items()) {
    if (window.items().size() != 2) window.fail("a window is [first, length]");
    const int first = window.items()[0].integer(0, vector.frames);
    vector.windows.push_back({first, window.items()[1].integer(1, vector.frames - first)});
  }
  return vector;
}

}  // namespace

std::vector<std::string> stage_names() { return {"metadata", "transport", "ambix", "seek"}; }

std::string stage_name(Stage stage) { return stage_names()[static_cast<int>(stage)]; }

std::filesystem::path set_folder(const std::filesystem::path& folder, int version) {
  return version == 1 ? folder : folder / ("set-" + std::to_string(version));
}

int level_of(const StreamConfig& config) noexcept {
  const auto holds = [&](Level level) {
    return config.scene.order <= level.order &&
           config.slots - (config.stereo ? 1 : 0) <= level.slots;
  };
  return 1 + static_cast<int>(std::ranges::find_if(kLevels, holds) - kLevels.begin());
}

bool Descriptor::has(Stage stage) const { return std::ranges::count(stages, stage) > 0; }

std::string Descriptor::reference_path(Stage stage) const {
  if (stage == Stage::seek) stage = Stage::ambix;
  return folder / (name + "." + stage_name(stage) + (stage == Stage::metadata ? ".txt" : ".wav"));
}

Audio Descriptor::compared_part(const Audio& output) const {
  Audio part{output.channels, {}};
  for (const Window window : windows) {
    const Audio piece = output.excerpt(window.first, window.frames);
    part.samples.insert(part.samples.end(), piece.samples.begin(), piece.samples.end());
  }
  return part;
}

std::string to_json(const Descriptor& vector) {
  const auto stage_text = [](Stage stage) { return json_string(stage_name(stage)); };
  const auto window_text = [](Window window) {
    return "[" + std::to_string(window.first) + ", " + std::to_string(window.frames) + "]";
  };
  std::vector<std::string> members;
  const auto add = [&members](const char* name, const std::string& value) {
    members.push_back(json_string(name) + ": " + value);
  };
  add("purpose", json_string(vector.purpose));
  add("sections", json_list(vector.sections, json_string));
  add("rules", json_list(vector.rules, json_string));
  if (vector.version > 1) add("version", std::to_string(vector.version));
  add("level", std::to_string(vector.level));
  add("breaks", json_list(vector.breaks, json_string));
  add("reaction", json_string(vector.refuse ? "refuse" : "play"));
  add("stages", json_list(vector.stages, stage_text));
  add("frames", std::to_string(vector.frames));
  add("windows", json_list(vector.windows, window_text));
  add("error_db", format_number(vector.error_db, 0));
  add("peak_db", format_number(vector.peak_db, 0));
  return "{\n  " + join(members, ",\n  ") + "\n}\n";
}

std::filesystem::path bundled_vectors() {
  const auto built = program_folder() / "conformance" / "vectors";
  return exists(built) ? built : (program_folder() / BEARING_INSTALLED_VECTORS).lexically_normal();
}

std::vector<Descriptor> read_descriptors(const std::filesystem::path& folder) {
  std::vector<Descriptor> vectors;
  std::error_code error;
  for (int set = 1; set <= kFormatVersion; ++set) {
    for (const auto& entry : std::filesystem::directory_iterator(set_folder(folder, set), error)) {
      if (entry.path().extension() == ".json") vectors.push_back(read_descriptor(entry.path()));
    }
  }
  if (vectors.empty()) throw Error(folder.string() + ": there are no test vectors in it");
  std::ranges::sort(vectors, {},
                    [](const Descriptor& one) { return std::tie(one.version, one.name); });
  return vectors;
}

}  // namespace bearing::conformance
