// All that contents.h and track_writer.h declare, for a program that is built without FFmpeg.
// Containers are still recognised, so that each is refused by its name.
#include <filesystem>

#include "tools/video/contents.h"
#include "tools/video/track_writer.h"

namespace bearing {
namespace {

constexpr const char* kMissing = ": that needs FFmpeg, and this program was built without it";

void refuse_container(InputFile& file) {
  const std::optional<Container> container = container_of(file);
  if (!container) return;
  const std::string name = container == Container::mp4 ? "MP4 or MOV" : "WebM or Matroska";
  file.fail("cannot read " + name + kMissing);
}

[[noreturn]] void refuse_output(const OutputFile& file, Container container) {
  file.fail("cannot write " + describe(container) +
            (container == Container::wavpack ? "" : kMissing));
}

}  // namespace

std::optional<ContainerContents> look_into(const std::string& path, const TrackRequest&) {
  if (std::error_code absent; !std::filesystem::is_regular_file(path, absent)) return std::nullopt;
  InputFile file(path);
  refuse_container(file);
  return std::nullopt;
}

std::unique_ptr<AudioSource> open_container_source(InputFile& file, const TrackRequest& request) {
  refuse_container(file);
  check_track(file, request, 1);
  return nullptr;
}

std::unique_ptr<StreamTrack> open_stream_track(InputFile& file, const TrackRequest&) {
  refuse_container(file);
  file.fail("not an MP4, MOV, WebM or Matroska file");
}

// The constructors throw, so the other members are never called.
class Muxer {};
struct SampleTrackWriter::State {};

StreamTrackWriter::StreamTrackWriter(OutputFile& file, const ContainerFormat& format,
                                     const OpusHead&) {
  refuse_output(file, format.container);
}
StreamTrackWriter::~StreamTrackWriter() = default;
void StreamTrackWriter::write(Bytes, std::int64_t) { static_cast<void>(position_); }  // for Clang
void StreamTrackWriter::resume_at(std::int64_t) {}
std::vector<std::string> StreamTrackWriter::finish() { return {}; }

SampleTrackWriter::SampleTrackWriter(OutputFile& file, const ContainerFormat& format,
                                     const AudioFormat&) {
  refuse_output(file, format.container);
}
SampleTrackWriter::~SampleTrackWriter() = default;
bool SampleTrackWriter::clips() const { return false; }
void SampleTrackWriter::write(std::span<const float>) {}
std::vector<std::string> SampleTrackWriter::finish() { return {}; }

}  // namespace bearing
