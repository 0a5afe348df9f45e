#include <algorithm>

#include "tools/audio/labels.h"
#include "tools/text/text.h"
#include "tools/video/contents.h"
#include "tools/video/sound_decoder.h"
#include "tools/video/tags.h"

namespace bearing {
namespace {

// The longest silence that is made up. A few damaged bytes could claim years.
constexpr std::int64_t kLongestPauseS = 60;

SoundTrack& recording(SoundTrack& track) {
  if (track.facts().kind == SoundTrack::Kind::stream) {
    track.demuxer().file().fail("it is a bearing stream, not a recording; decode it first");
  }
  return track;
}

// Plays the edits of a track, with silence for its pauses and gaps, so that each frame keeps its
// time against the picture.
class ContainerSource final : public AudioSource {
 public:
  ContainerSource(InputFile& file, const TrackRequest& request)
      : file_(file),
        track_(file, request, SoundTrack::Kind::recording),
        decoder_(recording(track_)),
        edits_(track_.edits(decoder_.rate_hz())) {
    info = track_.facts().info;
    info.channels = decoder_.channels();
    info.rate_hz = decoder_.rate_hz();
    if (info.content == Content::unknown && decoder_.has_cut_channel())
      info.surround = Surround::bass_only;
    info.track = track_.name();
    for (const Tag& tag : read_tags(track_.demuxer().format(), *track_.facts().stream)) {
      add_comment(tag.name, tag.value, info);
    }
    std::int64_t& pause = edits_[0].pause;
    const bool late = !track_.has_picture() || pause > kLongestPauseS * info.rate_hz;
    const double start_s = late ? seconds(std::exchange(pause, 0)) : 0;
    if (request.picture && track_.has_picture()) info.picture = Picture{&file, start_s};
    info.frames = announced_frames();
    next_ = edits_[0].start - pause;
  }

  std::size_t read(std::span<float> samples) override {
    while (edit_ < edits_.size()) {
      const SoundTrack::Edit& edit = edits_[edit_];
      if (next_ >= edit.end) {
        start_next_edit();
      } else if (next_ < edit.start || next_ < decoder_.end()) {
        return give(edit, samples);
      } else if (decoder_.next()) {
        if (decoder_.start() > next_) note_gap(decoder_.start() - next_);
      } else if (edit.end != edit.kOpen && track_.demuxer().container() == Container::wavpack) {
        file_.fail("it is cut short: " + format_number(seconds(edit.end - next_), 3) +
                   " s are missing");
      } else {
        start_next_edit();
      }
    }
    return 0;
  }

 private:
  [[nodiscard]] double seconds(std::int64_t frames) const {
    return static_cast<double>(frames) / info.rate_hz;
  }

  [[nodiscard]] std::optional<std::int64_t> announced_frames() const {
    double total_s = 0;
    for (const SoundTrack::Edit& edit : edits_) {
      total_s += edit.end == edit.kOpen
                     ? static_cast<double>(track_.demuxer().format().duration) / AV_TIME_BASE
                     : seconds(edit.pause + edit.end - edit.start);
    }
    if (total_s <= 0 || total_s > 1e9) return std::nullopt;
    return std::llround(total_s * info.rate_hz);
  }

  std::size_t give(const SoundTrack::Edit& edit, std::span<float> samples) {
    const std::int64_t sound = std::max(edit.start, decoder_.start());
    const std::int64_t stop = std::min(next_ < sound ? sound : decoder_.end(), edit.end);
    const std::int64_t frames = std::min(stop - next_, std::ssize(samples) / info.channels);
    if (next_ < sound) {
      check_pause(sound - next_);
      std::fill_n(samples.begin(), frames * info.channels, 0);
    } else {
      std::copy_n(&decoder_.samples()[(next_ - decoder_.start()) * info.channels],
                  frames * info.channels, samples.begin());
    }
    next_ += frames;
    return frames;
  }

  void start_next_edit() {
    if (++edit_ == edits_.size()) return;
    next_ = edits_[edit_].start - edits_[edit_].pause;
    decoder_.seek(edits_[edit_].start);
  }

  void check_pause(std::int64_t frames) const {
    if (frames <= kLongestPauseS * info.rate_hz) return;
    file_.fail("it is damaged: its clock jumps by " + format_number(seconds(frames), 0) + " s");
  }

  void note_gap(std::int64_t frames) {
    if (!warnings.empty() || next_ == edits_[edit_].start) return;
    warnings.push_back("its sound has gaps, the first of " + format_number(seconds(frames), 3) +
                       " s at " + format_number(seconds(next_), 3) + " s; filled with silence");
  }

  InputFile& file_;
  SoundTrack track_;
  SoundDecoder decoder_;
  std::vector<SoundTrack::Edit> edits_;
  std::size_t edit_ = 0;
  std::int64_t next_ = 0;  // the position to be read; before the edit's start during its pause
};

}  // namespace

std::unique_ptr<AudioSource> open_container_source(InputFile& file, const TrackRequest& request) {
  if (container_of(file)) return std::make_unique<ContainerSource>(file, request);
  check_track(file, request, 1);
  return nullptr;
}

}  // namespace bearing
