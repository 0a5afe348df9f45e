// Opens a reader of a track, whose container JavaScript takes apart.

#include <cmath>

#include "decoder/timeline/track_reader.h"
#include "tools/web/wasm/host.h"
#include "tools/web/wasm/reader.h"

namespace bearing::web {
namespace {

int64_t frames_of(double seconds) {
  constexpr auto kLimit = static_cast<double>(kMaxPosition);
  return std::llround(std::fmin(std::fmax(seconds * kSampleRate, -kLimit), kLimit));
}

class HostTrack final : public Track {
 public:
  std::optional<Sample> read() override {
    double time_s = 0;
    const int result = read_sample(&time_s);
    starved_ = result < 0;
    if (result <= 0) return std::nullopt;
    return Sample{{input().begin(), input().end()}, time_of(time_s)};
  }
  [[nodiscard]] bool starved() const override { return starved_; }
  void seek(int64_t time) override { seek_track(static_cast<double>(time) / kSampleRate); }

  // The container has taken the pre-skip off its times, but WebM rounds them to milliseconds.
  [[nodiscard]] int64_t time_of(double time_s) const {
    const int64_t time = frames_of(time_s);
    return std::abs(time + head.pre_skip) <= kSampleRate / 1000 ? -head.pre_skip : time;
  }

 private:
  bool starved_ = false;
};

HostTrack track;

}  // namespace

// The input is the track's OpusHead. Positions are the container's times, as the picture's are.
BEARING_EXPORT(track_open) void track_open(double first_s, double end_s, bool seekable) {
  const std::optional<OpusHead> head = read_opus_head(input());
  if (!head) throw_error("its Opus header is malformed, or of an unknown version");
  track.head = *head;
  track.seekable = seekable;
  track.start = track.first_heard = std::max<int64_t>(track.time_of(first_s) + head->pre_skip, 0);
  track.stated_end = frames_of(end_s);
  set_reader(std::make_unique<TrackReader>(track, announce_warning));
}

}  // namespace bearing::web
