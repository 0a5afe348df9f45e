#include "tools/audio/container.h"

#include <array>
#include <filesystem>

#include "tools/text/text.h"

namespace bearing {

std::optional<Container> container_of(InputFile& file) {
  const std::string start = file.peek(0, 8);
  if (start.size() < 8) return std::nullopt;
  if (start.starts_with("\x1A\x45\xDF\xA3")) return Container::matroska;
  // QuickTime is older than the box "ftyp".
  for (const char* first_box : {"ftyp", "moov", "mdat", "wide", "free", "skip"}) {
    if (start.ends_with(first_box)) return Container::mp4;
  }
  return std::nullopt;
}

std::optional<Container> container_for_name(const std::string& path) {
  const std::string end = lower_case(std::filesystem::path(path).extension().string());
  if (end == ".mp4" || end == ".m4a" || end == ".m4v") return Container::mp4;
  if (end == ".mov") return Container::mov;
  if (end == ".webm") return Container::webm;
  if (end == ".mkv" || end == ".mka") return Container::matroska;
  if (end == ".wv") return Container::wavpack;
  return std::nullopt;
}

std::string describe(Container container) {
  constexpr std::array kNames = {"MP4", "MOV", "WebM", "Matroska", "WavPack"};
  return kNames.at(static_cast<std::size_t>(container));
}

void check_track(const InputFile& file, const TrackRequest& request, int tracks) {
  if (!request.track || *request.track <= tracks) return;
  file.fail("--track asks for audio track " + std::to_string(*request.track) + ", but it has " +
            std::to_string(tracks));
}

}  // namespace bearing
