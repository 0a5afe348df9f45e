// The folder that `bearing publish` writes: a page, its media, and the player in bearing/.
#pragma once

#include <filesystem>
#include <string>

#include "codec/base/bytes.h"

namespace bearing::cli {

// Files are named as in the folder, and those that are empty are left out.
struct Page {
  std::string title{}, sound{}, video{}, head{};
  bool flat = false;
};

// The page is written last, so a folder that has one is whole. Failures throw Error.
class Site {
 public:
  // Refuses a folder that has somebody else's page, unless it is forced.
  Site(const std::string& folder, bool force);
  ~Site();  // removes a folder that it has made, if that is still empty
  Site(const Site&) = delete;
  Site& operator=(const Site&) = delete;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ / name; }

  void add(const std::string& name, Bytes bytes) const;
  void add_copy(const std::string& source, const std::string& name) const;

  // The bearing track of a file, as Ogg.
  void add_sound(const std::string& source, const std::string& name) const;

  void finish(const Page& page) const;

 private:
  std::filesystem::path folder_, player_;
  bool made_ = false;
};

}  // namespace bearing::cli
