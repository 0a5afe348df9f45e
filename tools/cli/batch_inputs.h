// Which files in a folder a command takes.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "tools/cli/input_flags.h"

namespace bearing::cli {

// A file with one of the usual names is taken, so that damage to it is reported. Any other is taken
// if its content is what the command can read.
struct Wanted {
  std::string kind;  // for messages, such as "audio"
  std::function<bool(const std::string& path)> takes;
};

Wanted streams();
Wanted audio_files();                        // of any number of channels
Wanted recordings(const InputFlags& flags);  // which must stay

// Throws UsageError for flags that need one recording, and Error once for a bad array or layout.
void check_input_for_batch(const InputFlags& flags);

// Whether the name is that of an audio format that is read, but is not a container of Opus.
bool is_source_format(const std::string& path);

// Whether it is that, or the name of a stream or of a video.
bool has_usual_name(const std::string& path);

bool is_folder(const std::string& path);

struct Found {
  std::filesystem::path path;
  std::filesystem::path name;  // below the folder that it was found in

  [[nodiscard]] std::filesystem::path stem() const {
    return std::filesystem::path(name).replace_extension();
  }

  // Whether it lies in that folder, and that is below the one that it was found in.
  [[nodiscard]] bool is_in_subfolder(const std::filesystem::path& folder) const;
};

// Each input that is a file, and the wanted files under each that is a folder. A note counts the
// others. Throws Error for a folder that has none.
std::vector<Found> find_inputs(const std::vector<std::string>& inputs, const Wanted& wanted);

}  // namespace bearing::cli
