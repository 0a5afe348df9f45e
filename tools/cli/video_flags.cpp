#include "tools/cli/video_flags.h"

#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

constexpr int kMaxTrack = 1000;

bool can_have_picture(const std::string& output) {
  const std::string name = lower_case(output);
  return container_for_name(name) && !name.ends_with(".m4a") && !name.ends_with(".mka");
}

}  // namespace

void declare_track(Command& command, TrackRequest& request) {
  command.number(
      "--track", "N", request.track, 1, kMaxTrack,
      "Of a video's audio tracks, take this one, counted from 1; by default the spatial one");
}

void declare_video(Command& command, std::string& video) {
  command.text("--video", "FILE|none", video,
               "For .mp4, .mov, .webm and .mkv: copy this file's picture, and not the input's");
}

void check_video_for_batch(const std::string& video) {
  if (!video.empty() && video != "none")
    throw UsageError("--video FILE is for one file, not a folder");
}

PictureChoice::PictureChoice(const std::string& video, const std::string& output)
    : wants_own_(video.empty() && can_have_picture(output)) {
  if (video.empty() || video == "none") return;
  if (!can_have_picture(output)) {
    throw UsageError("--video needs an output named .mp4, .mov, .webm or .mkv");
  }
  refuse_to_overwrite(video, output);
  file_.emplace(video).make_seekable();
}

std::optional<Picture> PictureChoice::picture(const std::optional<Picture>& own,
                                              const Excerpt& excerpt) {
  std::optional<Picture> chosen = file_ ? Picture{&*file_} : own;
  if (!chosen) return chosen;
  chosen->skip_s = excerpt.start_s;
  chosen->duration_s = excerpt.duration_s;
  return chosen;
}

}  // namespace bearing::cli
