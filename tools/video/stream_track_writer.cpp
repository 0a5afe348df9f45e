#include <opus.h>

#include <algorithm>

#include "tools/video/muxer.h"

namespace bearing {

StreamTrackWriter::StreamTrackWriter(OutputFile& file, const ContainerFormat& format,
                                     const OpusHead& head) {
  if (format.container == Container::mov) file.fail("MOV cannot hold Opus; use .mp4");
  muxer_ = std::make_unique<Muxer>(file, format);
  AVCodecParameters& codec = muxer_->sound();
  codec.codec_type = AVMEDIA_TYPE_AUDIO;
  codec.codec_id = AV_CODEC_ID_OPUS;
  codec.sample_rate = kSampleRate;
  codec.ch_layout.nb_channels = static_cast<int>(head.mapping.size());
  codec.initial_padding = head.pre_skip;
  av::set_extradata(write_opus_head(head), codec);
  muxer_->start(std::nullopt);
}

StreamTrackWriter::~StreamTrackWriter() = default;

void StreamTrackWriter::write(Bytes packet, std::int64_t end_position) {
  const auto size = static_cast<int>(packet.size());
  const av::Packet copy = av::own(AV(av_packet_alloc)());
  if (AV(av_new_packet)(copy.get(), size) < 0) throw std::bad_alloc();
  std::ranges::copy(packet, copy->data);
  copy->flags = AV_PKT_FLAG_KEY;
  const std::int64_t start = std::exchange(position_, end_position).value_or(0);
  if (end_position <= start) muxer_->refuse("an end trim that is longer than a packet");
  copy->pts = start - muxer_->sound().initial_padding;
  copy->duration = end_position - start;
  const int block = opus_packet_get_nb_samples(packet.data(), size, kSampleRate);
  if (copy->duration < block) av::set_end_trim(block - static_cast<int>(copy->duration), *copy);
  muxer_->write(*copy);
}

void StreamTrackWriter::resume_at(std::int64_t position) {
  // MP4 gives the time from one packet to the next in 32 bits.
  constexpr std::int64_t kLongestGap = std::int64_t{12} * 3600 * kSampleRate;
  if (position_ && (position < *position_ || position - *position_ > kLongestGap)) {
    muxer_->refuse("a clock that steps back, or jumps by over 12 hours");
  }
  // Matroska has no edit list, and skips only what the Opus header tells it to.
  if (position < 0 && !has_boxes(muxer_->container())) {
    muxer_->refuse("over 1.3 s of packets that lead up to a cut");
  }
  position_ = position;
}

std::vector<std::string> StreamTrackWriter::finish() { return muxer_->finish(); }

}  // namespace bearing
