// The folder that `bearing publish` writes: a page, its media, and the player in bearing/.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "tools/system/output_file.h"

namespace bearing::cli {

// Files are named as in the folder, and those that are empty are left out.
struct Page {
  std::string title{}, sound{}, video{}, head{};
  bool flat = false;
};

// Every file stays hidden until finish(), so a run that fails leaves the folder as it was. A list
// of what was published, with the sizes, tells a later run which files it may replace. Failures
// throw Error.
class Site {
 public:
  // Refuses a folder that has somebody else's page, unless it is forced.
  Site(const std::string& folder, bool force);

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ / name; }

  // Refuses a name under which there is a file that was not published, unless it is forced.
  void claim(const std::string& name) const;

  // Claims the name. The caller commits the file.
  OutputFile& create(const std::string& name);

  // A file of that name that has the same bytes is left as it is.
  void add(const std::string& name, std::string_view bytes);
  void add_copy(const std::string& source, const std::string& name);

  // Where a file that has been added can be read.
  [[nodiscard]] std::string source_of(const std::string& name) const;

  void finish(const Page& page);

 private:
  [[nodiscard]] bool is_own(const std::string& name) const;
  [[nodiscard]] std::string list_text(const Page& page) const;

  std::filesystem::path folder_, player_;
  bool force_, has_own_page_;
  std::optional<std::map<std::string, std::int64_t>> published_;  // sizes, by name as in a URL
  std::optional<OutputFolder> own_folder_, player_folder_;
  std::map<std::string, OutputFile> files_;
};

}  // namespace bearing::cli
