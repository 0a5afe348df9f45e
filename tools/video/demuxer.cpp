#include "tools/video/demuxer.h"

#include <algorithm>
#include <cmath>

namespace bearing {
namespace {

// Small, since the sound of a video lies in small pieces far apart. Large packets pass it by.
constexpr int kBufferBytes = 4096;

// The format is never guessed by libavformat, which also knows playlists and scripts.
const char* reader_name(Container container) {
  return has_boxes(container) ? "mov" : container == Container::wavpack ? "wv" : "matroska";
}

}  // namespace

Demuxer::Demuxer(InputFile& file, Use use) : file_(file) {
  const std::optional<Container> container = container_of(file);
  if (!container) file.fail("not an MP4, MOV, WebM or Matroska file");
  container_ = *container;
  if (!av::available()) file.fail("cannot read " + describe(container_) + ": " + av::kMissing);
  if (container_ != Container::matroska) file.make_seekable();
  if (has_boxes(container_)) mp4_tracks_ = mp4::read_tracks(file);
  open_io();

  AVFormatContext* format = av::allocated(AV(avformat_alloc_context)());
  av::confine(*format, *io_);
  AVDictionary* options = nullptr;
  if (use == Use::sound) {
    format->flags |= AVFMT_FLAG_NOPARSE | AVFMT_FLAG_NOFILLIN;
    AV(av_dict_set)(&options, "ignore_editlist", "1", 0);
  }
  const av::Complaint complaint(format);
  const auto* reader = AV(av_find_input_format)(reader_name(container_));
  int result = AV(avformat_open_input)(&format, "", reader, &options);
  AV(av_dict_free)(&options);
  format_.reset(format);
  if (result >= 0 && use == Use::picture) result = AV(avformat_find_stream_info)(format, nullptr);
  relay_.rethrow();
  // The MP4 reader also complains of boxes that are merely new to it.
  if (result < 0 || (complaint.made() && !has_boxes(container_))) {
    file.fail("it is damaged or cut short: " + complaint.cause(result));
  }
  for (AVStream* stream : streams()) stream->discard = AVDISCARD_ALL;
}

void Demuxer::open_io() {
  const auto on_read = [](void* self, std::uint8_t* bytes, int size) {
    auto& demuxer = *static_cast<Demuxer*>(self);
    return demuxer.relay_.run([&] {
      return demuxer.receive({reinterpret_cast<char*>(bytes), static_cast<std::size_t>(size)});
    });
  };
  const auto on_seek = [](void* self, std::int64_t offset, int whence) {
    return static_cast<Demuxer*>(self)->move(offset, whence);
  };
  auto* buffer = static_cast<std::uint8_t*>(av::allocated(AV(av_malloc)(kBufferBytes)));
  io_ = av::own(AV(avio_alloc_context)(buffer, kBufferBytes, 0, this, on_read, nullptr,
                                       file_.size() ? +on_seek : nullptr));
}

int Demuxer::receive(std::span<char> bytes) {
  file_.seek(offset_);
  const auto count = static_cast<int>(file_.read_some(bytes));
  offset_ += count;
  return count > 0 ? count : AVERROR_EOF;
}

std::int64_t Demuxer::move(std::int64_t offset, int whence) noexcept {
  if ((whence & AVSEEK_SIZE) != 0) return file_.size().value_or(0);
  if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0) return AVERROR(EINVAL);
  return offset_ = offset;
}

const mp4::Track& Demuxer::mp4_track(const AVStream& stream) const {
  static const mp4::Track kNone;
  const auto found = mp4_tracks_.find(stream.id);
  return found == mp4_tracks_.end() ? kNone : found->second;
}

av::Packet Demuxer::read() {
  av::Packet packet = av::own(AV(av_packet_alloc)());
  const av::Complaint complaint(format_.get());
  do {
    AV(av_packet_unref)(packet.get());
    const int result = AV(av_read_frame)(format_.get(), packet.get());
    relay_.rethrow();
    if (result == AVERROR_EOF && !complaint.made()) return nullptr;
    if (result < 0 || complaint.made()) {
      file_.fail("it is damaged or cut short: " + complaint.cause(result));
    }
    if ((packet->flags & AV_PKT_FLAG_CORRUPT) != 0) file_.fail("it is cut short within a packet");
  } while (streams()[packet->stream_index]->discard == AVDISCARD_ALL);
  return packet;
}

void Demuxer::seek(const AVStream& stream, double time_s) {
  const auto ticks = std::llround(std::clamp(time_s / av_q2d(stream.time_base), 0.0, 1e18));
  // It fails only for a time before the first key packet, and that of a fresh file stays put.
  AV(av_seek_frame)(format_.get(), stream.index, ticks, AVSEEK_FLAG_BACKWARD);
  relay_.rethrow();
}

}  // namespace bearing
