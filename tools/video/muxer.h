#pragma once

#include <vector>

#include "codec/dsp/conventions.h"
#include "codec/format/ogg_opus.h"
#include "tools/audio/convert/cover.h"
#include "tools/video/picture_reader.h"
#include "tools/video/track_writer.h"

namespace bearing {

// Of WebM, MP4 and Matroska, the first that can hold it.
Container container_for_picture(const AVStream& stream);

// Writes one audio track, and copies a picture beside it as the sound goes on. Failures throw
// Error.
class Muxer {
 public:
  // Describe the sound in sound(), and then start().
  Muxer(OutputFile& file, const ContainerFormat& format);
  Muxer(const Muxer&) = delete;
  Muxer& operator=(const Muxer&) = delete;

  [[nodiscard]] Container container() const noexcept { return container_; }
  [[nodiscard]] AVCodecParameters& sound() const noexcept { return *sound_->codecpar; }

  // Before start(): marks the file as the program's own. A bearing track needs no mark.
  void mark();

  // A convention names the track, and AmbiX also gets an SA3D box.
  void start(std::optional<Convention> convention);

  // Times count frames, and are negative during the encoder's delay.
  void write(AVPacket& packet);

  // Gives lines about what could not be kept.
  std::vector<std::string> finish();

  // For something in a stream that only Ogg can be relied on to hold.
  [[noreturn]] void refuse(const std::string& what) const;

 private:
  void open_io();
  int send(std::string_view bytes);
  void add_picture_stream(const AVStream& source);
  void attach(const Cover& cover);
  void copy_picture_until(double time_s);
  [[nodiscard]] std::int64_t pause_frames() const;  // from the file's start to the sound's
  void write_packet(AVPacket& packet, AVRational time_base);

  template <class Call>
  void checked(const Call& call);

  OutputFile& file_;
  Container container_;
  bool itunes_tags_ = true, lengths_should_agree_ = false, marked_ = false;
  std::vector<Cover> covers_;  // those that are not written as tags
  std::optional<PictureReader> picture_;
  std::int64_t offset_ = 0;
  av::Relay relay_;
  av::Owned<AVIOContext> io_;
  av::Owned<AVFormatContext> format_;
  AVStream* sound_ = nullptr;
  std::optional<std::int64_t> sound_start_;  // in frames, as write() is given them
  std::int64_t sound_end_ = 0;
  std::vector<mp4::ExtraBoxes> boxes_;  // for each stream
  std::vector<std::string> warnings_;
};

}  // namespace bearing
