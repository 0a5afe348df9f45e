#include "tools/video/demuxer.h"

#include <algorithm>
#include <cmath>

namespace bearing {
namespace {

// Small, since the sound of a video lies in small pieces far apart. Large packets pass it by.
constexpr int kBufferBytes = 4096;

// A reader that fails this often in a row has lost its way.
constexpr int kMostFailures = 10'000;

// Of a packet that is cut short only PCM is of use. Says whether any is left.
bool keep_whole_frames(const AVStream& stream, AVPacket& packet) {
  const AVCodecParameters& codec = *stream.codecpar;
  const int bytes = AV(av_get_bits_per_sample)(codec.codec_id) / 8 * codec.ch_layout.nb_channels;
  if (!av::is_pcm(stream) || bytes <= 0) return false;
  packet.size -= packet.size % bytes;
  return packet.size > 0;
}

}  // namespace

Demuxer::Demuxer(InputFile& file, Use use) : file_(file) {
  const std::optional<Container> container = container_of(file);
  if (!container) file.fail("not an MP4, MOV, WebM or Matroska file");
  container_ = *container;
  if (!av::available()) file.fail("cannot read " + describe(container_) + ": " + av::kMissing);
  if (container_ != Container::matroska) file.make_seekable();
  if (has_boxes(container_)) index_ = mp4::read_index(file);
  if (index_.cut) damage_ = "the file is cut short";
  open_io();

  AVFormatContext* format = av::allocated(AV(avformat_alloc_context)());
  av::confine(*format, *io_);
  AVDictionary* options = nullptr;
  if (use == Use::sound) {
    format->flags |= AVFMT_FLAG_NOPARSE | AVFMT_FLAG_NOFILLIN;
    AV(av_dict_set)(&options, "ignore_editlist", "1", 0);
  }
  const av::Complaint complaint(format);
  // The format is never guessed by libavformat, which also knows playlists and scripts.
  const auto* reader = AV(av_find_input_format)(has_boxes(container_) ? "mov" : "matroska");
  int result = AV(avformat_open_input)(&format, "", reader, &options);
  AV(av_dict_free)(&options);
  format_.reset(format);
  if (result >= 0 && use == Use::picture) result = AV(avformat_find_stream_info)(format, nullptr);
  relay_.rethrow();
  if (result < 0) file.fail("it is damaged or cut short: " + complaint.cause(result));
  // The MP4 reader also complains of boxes that are merely new to it.
  if (complaint.made() && !has_boxes(container_)) note_damage(complaint.cause(result));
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
  for (const auto& [start, patch] : index_.patches) {
    const std::int64_t end = std::min(start + std::ssize(patch), offset_ + count);
    for (auto at = std::max(start, offset_); at < end; ++at)
      bytes[at - offset_] = patch[at - start];
  }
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
  const auto found = index_.tracks.find(stream.id);
  return found == index_.tracks.end() ? kNone : found->second;
}

void Demuxer::note_damage(const std::string& cause) {
  ends_in_damage_ = true;
  if (damage_.empty()) damage_ = "the file is damaged or cut short (" + cause + ")";
}

av::Packet Demuxer::read() {
  av::Packet packet = av::own(AV(av_packet_alloc)());
  for (int failures = 0; failures < kMostFailures;) {
    AV(av_packet_unref)(packet.get());
    const av::Complaint complaint(format_.get());
    const int result = AV(av_read_frame)(format_.get(), packet.get());
    relay_.rethrow();
    if (complaint.made() || (result < 0 && result != AVERROR_EOF)) {
      note_damage(complaint.cause(result));
    }
    if (result == AVERROR_EOF) break;
    if (result < 0) {
      ++failures;
      continue;
    }
    const AVStream& stream = *streams()[packet->stream_index];
    const bool whole = (packet->flags & AV_PKT_FLAG_CORRUPT) == 0;
    if (!whole) note_damage("a packet is not whole");
    if (whole && !complaint.made()) ends_in_damage_ = false;
    if (stream.discard != AVDISCARD_ALL && (whole || keep_whole_frames(stream, *packet)))
      return packet;
  }
  return nullptr;
}

void Demuxer::seek(const AVStream& stream, double time_s) {
  const auto ticks = std::llround(std::clamp(time_s / av_q2d(stream.time_base), 0.0, 1e18));
  // It fails only for a time before the first key packet, and that of a fresh file stays put.
  AV(av_seek_frame)(format_.get(), stream.index, ticks, AVSEEK_FLAG_BACKWARD);
  relay_.rethrow();
}

}  // namespace bearing
