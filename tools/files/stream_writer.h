#pragma once

#include "codec/format/ogg_writer.h"
#include "tools/prepare/loudness.h"
#include "tools/video/track_writer.h"

namespace bearing {

// Writes a coded stream as MP4, WebM or Matroska if the file's name ends so, and else as Ogg.
// An Ogg file whose mix it measures gets that mix's track gain, if it can be rewritten and has
// none. Failures throw Error.
class StreamWriter {
 public:
  // The file must outlive the writer. A picture needs a container.
  StreamWriter(OutputFile& file, OpusHead head, Tags tags, const std::optional<Picture>& picture,
               bool measures_mix);

  // As in OggWriter. `mix` is what the packet's stereo mix was made from, if it has one.
  void write(Bytes packet, std::int64_t end_position, bool key, bool last,
             std::span<const float> mix);

  // For a copy: the next packet starts at this granule position, after a gap or as a link's first.
  void resume_at(std::int64_t position);

  // For a copy: after the last packet of a link. Only Ogg holds a chain.
  void next_link(OpusHead head, Tags tags);

  bool flush() { return ogg_ && ogg_->flush(); }

  // Without it there is no file. Gives lines about what could not be kept.
  std::vector<std::string> commit();

  // Of a container, the packets alone.
  [[nodiscard]] std::int64_t sound_bytes() const {
    return ogg_ ? file_.bytes_written() : packet_bytes_;
  }

 private:
  void open_ogg();

  OutputFile& file_;
  OpusHead head_;
  Tags tags_;
  std::optional<LoudnessMeter> meter_;
  std::optional<OggWriter> ogg_;
  std::optional<StreamTrackWriter> track_;
  std::int64_t packet_bytes_ = 0;
  bool link_begun_ = false, resuming_ = false;
};

}  // namespace bearing
