#pragma once

#include <deque>
#include <limits>

#include "codec/format/ogg_opus.h"
#include "tools/audio/audio_info.h"
#include "tools/video/demuxer.h"

namespace bearing {

// One of a container's audio tracks: the choice of it, its packets, and which parts of them play.
// Positions count decoded frames on the track's own clock.
class SoundTrack {
 public:
  enum class Kind { recording, stream };

  struct Facts {
    AVStream* stream;
    std::optional<OpusHead> opus_head{};
    Kind kind = Kind::recording;
    AudioInfo info{};  // the channels, and what they are said to be
  };

  // A stretch that plays, after `pause` frames of silence.
  struct Edit {
    static constexpr std::int64_t kOpen = std::numeric_limits<std::int64_t>::max();

    std::int64_t pause, start, end;
  };

  // Takes the track that is asked for, or else the likeliest to be of that kind. Throws Error if
  // there is none at all.
  SoundTrack(InputFile& file, const TrackRequest& request, Kind wanted);

  [[nodiscard]] const Demuxer& demuxer() const noexcept { return demuxer_; }
  [[nodiscard]] const Facts& facts() const noexcept { return tracks_[chosen_]; }
  [[nodiscard]] const mp4::SoundEntry& entry() const {
    return demuxer_.mp4_track(*facts().stream).sound;
  }
  [[nodiscard]] bool has_picture() const;

  // Such as "audio track 2 of 3", or empty for the only one.
  [[nodiscard]] std::string name() const;

  // The numbers of the tracks that make one recording with this one, in the order of their
  // channels: it and its head-locked pair, or a mono track for each channel. Empty if it stands
  // alone.
  [[nodiscard]] std::vector<int> group() const;

  // For a refusal: what else there is to try. Empty for the only track.
  [[nodiscard]] std::string advice() const;

  // At least one, without the encoder's delay and padding.
  [[nodiscard]] std::vector<Edit> edits(int rate_hz) const;

  // Null at the end.
  av::Packet read();
  [[nodiscard]] std::optional<std::int64_t> position_of(const AVPacket& packet, int rate_hz) const;
  void seek(double time_s);

 private:
  void look_at_first_packets();
  [[nodiscard]] std::size_t choose(const TrackRequest& request, Kind wanted) const;
  [[nodiscard]] std::int64_t ticks_left_out(const AVPacket& first) const;
  [[nodiscard]] Edit whole_track(int rate_hz) const;

  Demuxer demuxer_;
  std::vector<Facts> tracks_;
  std::size_t chosen_ = 0;
  std::deque<av::Packet> ahead_;
  std::int64_t first_ticks_ = 0, skipped_ticks_ = 0;
};

}  // namespace bearing
