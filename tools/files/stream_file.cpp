#include "tools/files/stream_file.h"

#include "decoder/ogg/ogg_reader.h"
#include "decoder/timeline/track_reader.h"

namespace bearing {

StreamFile::StreamFile(const std::string& path, const TrackRequest& request) : file_(path) {
  if (container_of(file_)) {
    track_ = open_stream_track(file_, request);
  } else {
    check_track(file_, request, 1);
  }
}

PacketReader& StreamFile::packets(const Warn& warn, bool measure) {
  const auto sink = [this, warn](const Warning& warning) {
    if (warn) warn(name() + ": " + describe(warning));
  };
  if (!track_) return *(packets_ = std::make_unique<OggReader>(*this, sink));
  auto reader = std::make_unique<TrackReader>(*track_, sink);
  if (measure && track_->seekable) reader->measure();
  return *(packets_ = std::move(reader));
}

size_t StreamFile::read(std::span<uint8_t> buffer) {
  return file_.read_some({reinterpret_cast<char*>(buffer.data()), buffer.size()});
}

}  // namespace bearing
