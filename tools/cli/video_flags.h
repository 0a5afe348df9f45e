// Audio tracks and pictures, for every command that reads or writes a container.
#pragma once

#include <optional>
#include <string>

#include "tools/audio/container.h"
#include "tools/cli/command.h"
#include "tools/prepare/trim.h"

namespace bearing::cli {

void declare_track(Command& command, TrackRequest& request);
void declare_video(Command& command, std::string& video);
void check_video_for_batch(const std::string& video);  // throws UsageError

// The picture that goes into one output: that of --video, or else the input's own.
class PictureChoice {
 public:
  // Throws UsageError if the output cannot have what --video names, and Error for a bad file.
  PictureChoice(const std::string& video, const std::string& output);

  [[nodiscard]] bool wants_own() const noexcept { return wants_own_; }

  // It needs this object to stay.
  std::optional<Picture> picture(const std::optional<Picture>& own, const Excerpt& excerpt = {});

 private:
  bool wants_own_ = false;
  std::optional<InputFile> file_;
};

}  // namespace bearing::cli
