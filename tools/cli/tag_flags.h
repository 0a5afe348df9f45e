// Tags and cover art, for every command that writes a stream.
#pragma once

#include <string>

#include "codec/format/ogg_opus.h"
#include "tools/cli/command.h"

namespace bearing::cli {

class TagFlags {
 public:
  void declare(Command& command);

  // Once, before apply(). Throws Error if the file is no cover.
  void load_cover();
  void protect_cover_from(const std::string& output) const;

  // A given tag replaces the input's tags of that name. With no value it only removes them.
  [[nodiscard]] Tags apply(Tags tags) const;

 private:
  Tags given_;
  std::string cover_;
};

// Without those of RFC 7845 section 5.2.1, which hold for one stereo mix in Ogg.
Tags without_gains(Tags tags);

}  // namespace bearing::cli
