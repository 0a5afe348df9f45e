#include "tools/cli/batch_inputs.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "tools/cli/console.h"
#include "tools/cli/recording.h"
#include "tools/files/own_files.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

namespace fs = std::filesystem;

// A name that a stream and a recording may both have.
bool is_shared_format(const std::string& path) {
  const std::string extension = extension_of(path);
  return extension == ".ogg" || extension == ".oga" || extension == ".opus" ||
         (container_for_name(path) && !is_source_format(path));
}

bool opens(const std::string& path, const auto& open) {
  if (std::error_code unknown; !fs::is_regular_file(path, unknown)) return false;
  try {
    open();
  } catch (const Error&) {
    return false;
  }
  return true;
}

bool is_readable_audio(const std::string& path, const TrackRequest& request = {}) {
  return opens(path, [&] { const AudioReader reader({path}, Split::channels, request); });
}

bool is_named_as_audio(const std::string& path) {
  return is_source_format(path) || (is_shared_format(path) && !is_product(path, Product::stream));
}

// Hidden files and folders are left out: macOS puts a "._" twin beside each file on a card.
std::vector<fs::path> search(const fs::path& folder, const Wanted& wanted) {
  std::vector<fs::path> files;
  std::map<std::string, int> others;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied);
  for (; entry != end(entry); ++entry) {
    const fs::path& path = entry->path();
    const std::string name = path.filename().string();
    if (name.starts_with('.')) {
      entry.disable_recursion_pending();
      if (!name.starts_with("._") && is_source_format(name)) ++others["hidden"];
    } else if (is_folder(path)) {
      if (entry->is_symlink()) ++others["linked folder"];
    } else if (wanted.takes(path)) {
      files.push_back(path);
    } else if (const std::string extension = extension_of(path); extension != ".brg") {
      ++others[extension.empty() ? "with no extension" : extension];
    }
  }
  std::vector<std::string> counts;
  counts.reserve(others.size());
  for (const auto& [what, count] : others) counts.push_back(std::to_string(count) + " " + what);
  const std::string passed = counts.empty() ? "" : "passed over " + join(counts, ", ");
  if (files.empty()) {
    throw Error(folder.string() + ": no " + wanted.kind + " files in it" +
                (passed.empty() ? "" : "; " + passed));
  }
  if (!passed.empty()) note(folder.string() + ": " + passed);
  std::ranges::sort(files);
  return files;
}

}  // namespace

// A stream that was coded again as plain Opus keeps its name, and must be reported.
Wanted streams() {
  return {"coded", [](const std::string& path) {
            const std::string extension = extension_of(path);
            if (extension == ".brg" || extension == ".opus") return true;
            return is_product(path, Product::stream) ||
                   (is_shared_format(path) && extension != ".mov" && !is_readable_audio(path));
          }};
}

Wanted audio_files() {
  return {"audio", [](const std::string& path) {
            return is_named_as_audio(path) || is_readable_audio(path);
          }};
}

Wanted recordings(const InputFlags& flags) {
  return {"audio", [&flags](const std::string& path) {
            const auto open = [&] { const Recording recording({path}, flags); };
            return is_named_as_audio(path) ||
                   (is_readable_audio(path, flags.request) && opens(path, open));
          }};
}

void check_input_for_batch(const InputFlags& flags) {
  if (flags.join) throw UsageError("--join takes files, and makes one file of them");
  static_cast<void>(flags.choices());
}

bool is_source_format(const std::string& path) {
  constexpr std::array kExtensions = {".wav", ".wave", ".bwf",  ".rf64", ".bw64", ".w64", ".amb",
                                      ".caf", ".aif",  ".aiff", ".aifc", ".flac", ".wv"};
  return std::ranges::find(kExtensions, extension_of(path)) != kExtensions.end();
}

bool has_usual_name(const std::string& path) {
  return is_source_format(path) || is_shared_format(path) || extension_of(path) == ".brg";
}

bool is_folder(const std::string& path) {
  std::error_code ignored;
  return path != "-" && fs::is_directory(path, ignored);
}

bool Found::is_in_subfolder(const fs::path& folder) const {
  std::error_code absent;
  fs::path parent = path.parent_path();
  for (fs::path rest = name.parent_path(); !rest.empty(); rest = rest.parent_path()) {
    if (fs::equivalent(parent, folder, absent)) return true;
    parent = parent.parent_path();
  }
  return false;
}

std::vector<Found> find_inputs(const std::vector<std::string>& inputs, const Wanted& wanted) {
  std::vector<Found> found;
  std::set<std::pair<fs::path, fs::path>> seen;
  const auto add = [&](const fs::path& path, const fs::path& name) {
    if (seen.emplace(path, name).second) found.push_back({path, name});
  };
  for (const fs::path input : inputs) {
    if (input == "-") throw UsageError("a pipe has no name, and cannot be one of many files");
    if (!is_folder(input)) {
      add(input, input.filename());
      continue;
    }
    for (const fs::path& file : search(input, wanted)) add(file, file.lexically_relative(input));
  }
  return found;
}

}  // namespace bearing::cli
