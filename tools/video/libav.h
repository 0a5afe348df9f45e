// FFmpeg's libraries. Linking them would load over a hundred more at every start of the program,
// so they are opened on first use.
#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
}

#include <exception>
#include <memory>
#include <new>
#include <span>
#include <string>
#include <utility>

#include "tools/system/shared_library.h"

// A function of the libraries. libavformat brings libavcodec and libavutil with it.
#define AV(name) BEARING_SHARED(BEARING_AVFORMAT_NAME, name)

namespace bearing::av {

// Whether the libraries are installed. Nothing else here may be used if they are not.
bool available();
inline constexpr const char* kMissing =
    "that needs " BEARING_AVFORMAT_NAME ", which is not installed";

struct Release {
  void operator()(AVCodecContext* codec) const noexcept;
  void operator()(AVFormatContext* format) const noexcept;
  void operator()(AVFrame* frame) const noexcept;
  void operator()(AVIOContext* io) const noexcept;
  void operator()(AVPacket* packet) const noexcept;
};
template <class Object>
using Owned = std::unique_ptr<Object, Release>;
using Packet = Owned<AVPacket>;

template <class Object>
Object* allocated(Object* object) {
  if (object == nullptr) throw std::bad_alloc();
  return object;
}
template <class Object>
Owned<Object> own(Object* object) {
  return Owned<Object>(allocated(object));
}

// Keeps the first error that `source` logs on this thread while it lives. Some damage is told in
// no other way: the Matroska reader passes over it, and returns success.
class Complaint {
 public:
  explicit Complaint(const void* source) noexcept;
  ~Complaint();
  Complaint(const Complaint&) = delete;
  Complaint& operator=(const Complaint&) = delete;

  [[nodiscard]] bool made() const noexcept { return !text_.empty(); }

  // For a message: its words, or else the meaning of the result.
  [[nodiscard]] std::string cause(int result) const;

  static void hear(void* source, int level, const char* format, va_list arguments);

 private:
  const void* source_;
  Complaint* outer_;
  std::string text_;
};

// Carries what a callback throws past the C code that called it.
class Relay {
 public:
  template <class Action>
  int run(const Action& action) noexcept {
    try {
      return action();
    } catch (...) {
      thrown_ = std::current_exception();
      return AVERROR(EIO);
    }
  }

  void rethrow() {
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
  }

 private:
  std::exception_ptr thrown_;
};

// Leaves `io` as all that the context can reach: whatever else a file names stays closed.
void confine(AVFormatContext& format, AVIOContext& io);

inline std::span<AVStream* const> streams_of(const AVFormatContext& format) {
  return {format.streams, format.nb_streams};
}

// Cover art is a video stream too.
inline bool is_picture(const AVStream& stream) {
  return stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
         (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) == 0;
}

inline bool is_pcm(const AVStream& stream) {
  const AVCodecID id = stream.codecpar->codec_id;
  return id >= AV_CODEC_ID_PCM_S16LE && id < AV_CODEC_ID_ADPCM_IMA_QT;
}

std::string codec_name(const AVStream& stream);

// Those of the codec, without the side data. Gives FFmpeg's result.
int copy_parameters(const AVStream& source, AVStream& copy);

// What holds for a whole stream, such as its projection or rotation.
std::span<const AVPacketSideData> side_data_of(const AVStream& stream);
void add_side_data(const AVPacketSideData& data, AVStream& stream);

void set_extradata(std::span<const std::uint8_t> bytes, AVCodecParameters& codec);

// The frames at the end of a packet that are not to be played.
int end_trim(const AVPacket& packet);
void set_end_trim(int frames, AVPacket& packet);

}  // namespace bearing::av
