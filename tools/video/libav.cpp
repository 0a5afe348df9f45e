#include "tools/video/libav.h"

#include <algorithm>
#include <array>
#include <cstdio>

extern "C" {
#include <libavutil/intreadwrite.h>
}

#include "codec/base/error.h"
#include "tools/text/text.h"

namespace bearing::av {
namespace {

// AV_PKT_DATA_SKIP_SAMPLES: the frames to drop at the start and at the end, and two reasons.
constexpr std::size_t kTrimBytes = 10, kEndTrimOffset = 4;

thread_local Complaint* innermost = nullptr;

}  // namespace

bool available() {
  static const bool kAvailable = [] {
    try {
      AV(av_log_set_callback)(Complaint::hear);
      return true;
    } catch (const Error&) {
      return false;
    }
  }();
  return kAvailable;
}

void Release::operator()(AVCodecContext* codec) const noexcept { AV(avcodec_free_context)(&codec); }
void Release::operator()(AVFrame* frame) const noexcept { AV(av_frame_free)(&frame); }
void Release::operator()(AVPacket* packet) const noexcept { AV(av_packet_free)(&packet); }

void Release::operator()(AVFormatContext* format) const noexcept {
  if (format->iformat != nullptr) return AV(avformat_close_input)(&format);
  AV(avformat_free_context)(format);
}

void Release::operator()(AVIOContext* io) const noexcept {
  AV(av_free)(io->buffer);
  AV(avio_context_free)(&io);
}

Complaint::Complaint(const void* source) noexcept
    : source_(source), outer_(std::exchange(innermost, this)) {}

Complaint::~Complaint() { innermost = outer_; }

void Complaint::hear(void* source, int level, const char* format, va_list arguments) {
  Complaint* const self = innermost;
  if (level > AV_LOG_ERROR || self == nullptr || self->source_ != source || self->made()) return;
  std::array<char, 160> line{};
  std::vsnprintf(line.data(), line.size(), format, arguments);
  self->text_ = trim(line.data());
}

std::string Complaint::cause(int result) const {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> meaning{};
  AV(av_strerror)(result, meaning.data(), meaning.size());
  return made() ? text_ : lower_case(meaning.data());
}

void confine(AVFormatContext& format, AVIOContext& io) {
  format.pb = &io;
  format.flags |= AVFMT_FLAG_CUSTOM_IO;
  format.io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) {
    return AVERROR(EPERM);
  };
}

std::string codec_name(const AVStream& stream) {
  return AV(avcodec_get_name)(stream.codecpar->codec_id);
}

// FFmpeg 6.1 moved a stream's side data into the parameters of its codec.
#if LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(60, 15, 100)

int copy_parameters(const AVStream& source, AVStream& copy) {
  AVCodecParameters& codec = *copy.codecpar;
  const int result = AV(avcodec_parameters_copy)(&codec, source.codecpar);
  AV(av_packet_side_data_free)(&codec.coded_side_data, &codec.nb_coded_side_data);
  return result;
}

std::span<const AVPacketSideData> side_data_of(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  return {codec.coded_side_data, codec.coded_side_data + codec.nb_coded_side_data};
}

void add_side_data(const AVPacketSideData& data, AVStream& stream) {
  AVCodecParameters& codec = *stream.codecpar;
  const AVPacketSideData* added = allocated(AV(av_packet_side_data_new)(
      &codec.coded_side_data, &codec.nb_coded_side_data, data.type, data.size, 0));
  std::copy_n(data.data, data.size, added->data);
}

#else

int copy_parameters(const AVStream& source, AVStream& copy) {
  return AV(avcodec_parameters_copy)(copy.codecpar, source.codecpar);
}

std::span<const AVPacketSideData> side_data_of(const AVStream& stream) {
  return {stream.side_data, stream.side_data + stream.nb_side_data};
}

void add_side_data(const AVPacketSideData& data, AVStream& stream) {
  std::copy_n(data.data, data.size,
              allocated(AV(av_stream_new_side_data)(&stream, data.type, data.size)));
}

#endif

void set_extradata(std::span<const std::uint8_t> bytes, AVCodecParameters& codec) {
  void* const copy = allocated(AV(av_mallocz)(bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE));
  std::ranges::copy(bytes, static_cast<std::uint8_t*>(copy));
  AV(av_free)(std::exchange(codec.extradata, static_cast<std::uint8_t*>(copy)));
  codec.extradata_size = static_cast<int>(bytes.size());
}

int end_trim(const AVPacket& packet) {
  std::size_t size = 0;
  const std::uint8_t* trim = AV(av_packet_get_side_data)(&packet, AV_PKT_DATA_SKIP_SAMPLES, &size);
  return size < kTrimBytes ? 0 : std::max(static_cast<int>(AV_RL32(trim + kEndTrimOffset)), 0);
}

void set_end_trim(int frames, AVPacket& packet) {
  std::uint8_t* trim =
      allocated(AV(av_packet_new_side_data)(&packet, AV_PKT_DATA_SKIP_SAMPLES, kTrimBytes));
  AV_WL32(trim + kEndTrimOffset, frames);
}

}  // namespace bearing::av
