#include "tools/video/picture_reader.h"

#include <algorithm>
#include <cmath>

namespace bearing {
namespace {

double seconds(std::int64_t ticks, const AVStream& stream) {
  return ticks == AV_NOPTS_VALUE ? 0 : static_cast<double>(ticks) * av_q2d(stream.time_base);
}

}  // namespace

PictureReader::PictureReader(const Picture& picture)
    : demuxer_(*picture.file, Demuxer::Use::picture) {
  double first_frame_s = HUGE_VAL;
  for (AVStream* stream : demuxer_.streams()) {
    if (!av::is_picture(*stream)) continue;
    const auto plays = [](const mp4::Track::Edit& edit) { return edit.start_s.has_value(); };
    if (std::ranges::count_if(demuxer_.mp4_track(*stream).edits, plays) > 1) {
      picture.file->fail("its edit list joins several parts of the picture, which a copy cannot");
    }
    stream->discard = AVDISCARD_DEFAULT;
    streams_.push_back(stream);
    first_frame_s = std::min(first_frame_s, seconds(stream->start_time, *stream));
  }
  if (streams_.empty()) picture.file->fail("it has no picture");

  const double sound_s = picture.sound_start_s.value_or(first_frame_s) + picture.skip_s;
  zero_s_ = picture.skip_s > 0 ? sound_s : std::min(sound_s, first_frame_s);
  sound_start_s_ = sound_s - zero_s_;
  stop_s_ = sound_start_s_ + picture.duration_s.value_or(HUGE_VAL);
  if (picture.skip_s > 0) demuxer_.seek(*streams_[0], zero_s_);
  advance();
  if (!next_) picture.file->fail("its picture is empty, or only refers to another file");
  if (picture.skip_s == 0) return;
  skipped_s_ = std::max(zero_s_ - first_frame_s, 0.0);
  lead_in_s_ = std::clamp(-seconds(next_->pts, *streams_[next_->stream_index]), 0.0, skipped_s_);
}

void PictureReader::advance() {
  next_ = demuxer_.read();
  if (!next_) return;
  const AVStream& stream = *demuxer_.streams()[next_->stream_index];
  const std::int64_t shift =
      std::llround(std::clamp(zero_s_ / av_q2d(stream.time_base), -1e18, 1e18));
  for (std::int64_t* time : {&next_->pts, &next_->dts}) {
    if (*time != AV_NOPTS_VALUE) *time = av_sat_sub64(*time, shift);
  }
  next_->stream_index = static_cast<int>(std::ranges::find(streams_, &stream) - streams_.begin());
  next_s_ = seconds(next_->dts, stream);
  end_s_ = std::max(end_s_, seconds(next_->pts, stream) + seconds(next_->duration, stream));
}

av::Packet PictureReader::read_until(double time_s) {
  if (!next_ || next_s_ > time_s || next_s_ >= stop_s_) return nullptr;
  av::Packet packet = std::move(next_);
  advance();
  return packet;
}

}  // namespace bearing
