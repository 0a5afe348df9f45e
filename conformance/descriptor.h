// What a test vector is for, and how a decoder is judged on it (spec 12.4).
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "codec/format/config.h"
#include "tools/lab/measure/audio.h"

namespace bearing::conformance {

enum class Stage { metadata, transport, ambix, seek };

// In the order of the enum.
std::vector<std::string> stage_names();
std::string stage_name(Stage stage);

inline constexpr int kAmbixStageOrder = 3;
inline constexpr int kHighestLevel = 4;

// The vectors that came with a later version of the format are in a subfolder, where programs that
// know only earlier versions do not look.
std::filesystem::path set_folder(const std::filesystem::path& folder, int version);

// Spec 10.
int level_of(const StreamConfig& config) noexcept;

struct Window {
  int first, frames;
};

struct Descriptor {
  std::string name, purpose;
  std::vector<std::string> sections, rules;
  std::vector<std::string> breaks{};
  bool refuse = false;
  int version = 1;  // of the format
  std::vector<Stage> stages = {Stage::metadata, Stage::transport, Stage::ambix};
  std::vector<Window> windows{};
  double error_db = -40, peak_db = -26;
  int level = 1;
  int frames = 0;
  std::filesystem::path folder{};

  [[nodiscard]] bool has(Stage stage) const;
  [[nodiscard]] std::string path() const { return folder / (name + ".json"); }
  [[nodiscard]] std::string stream_path() const { return folder / (name + ".brg"); }
  [[nodiscard]] std::string reference_path(Stage stage) const;

  // The windows of a decoder's output, end to end.
  [[nodiscard]] Audio compared_part(const Audio& output) const;
};

std::string to_json(const Descriptor& vector);

// The folder of vectors that came with the running program.
std::filesystem::path bundled_vectors();

// Those of a folder and of its later sets, by version and name. Throws Error if there are none, or
// if one is malformed.
std::vector<Descriptor> read_descriptors(const std::filesystem::path& folder);

}  // namespace bearing::conformance
