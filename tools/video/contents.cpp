#include "tools/video/contents.h"

#include <filesystem>

#include "tools/video/muxer.h"
#include "tools/video/sound_track.h"

namespace bearing {

std::optional<ContainerContents> look_into(const std::string& path, const TrackRequest& request) {
  if (std::error_code absent; !std::filesystem::is_regular_file(path, absent)) return std::nullopt;
  InputFile file(path);
  if (!container_of(file)) return std::nullopt;
  ContainerContents contents;
  const Demuxer demuxer(file, Demuxer::Use::sound);
  for (const AVStream* stream : demuxer.streams()) {
    contents.sound |= stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
    if (av::is_picture(*stream) && !contents.video) contents.video = container_for_picture(*stream);
  }
  constexpr auto kStream = SoundTrack::Kind::stream;
  contents.stream = contents.sound && SoundTrack(file, request, kStream).facts().kind == kStream;
  return contents;
}

}  // namespace bearing
