#include <algorithm>

#include "tools/audio/labels.h"
#include "tools/audio/take.h"
#include "tools/load/loudspeaker_names.h"
#include "tools/text/text.h"
#include "tools/video/contents.h"
#include "tools/video/sound_decoder.h"
#include "tools/video/tags.h"

namespace bearing {
namespace {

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
  // Another track of the same recording gives `lead_s`: how much of its pause the first left out.
  ContainerSource(InputFile& file, const TrackRequest& request, std::optional<double> lead_s = {})
      : file_(file),
        track_(file, request, SoundTrack::Kind::recording),
        decoder_(recording(track_)),
        edits_(track_.edits(decoder_.rate_hz())) {
    info = track_.facts().info;
    name = file.name();
    info.channels = decoder_.channels();
    info.rate_hz = decoder_.rate_hz();
    label_channels();
    info.track = track_.name();
    info.other_tracks = track_.advice();
    for (const Tag& tag : read_tags(track_.demuxer().format(), *track_.facts().stream)) {
      add_comment(tag.name, tag.value, info);
    }
    std::int64_t& pause = edits_[0].pause;
    const bool late = !track_.has_picture() || pause > kLongestPauseS * info.rate_hz;
    lead_s_ = lead_s.value_or(late ? seconds(pause) : 0);
    pause = std::max<std::int64_t>(pause - std::llround(lead_s_ * info.rate_hz), 0);
    if (request.picture && track_.has_picture()) info.picture = Picture{&file, lead_s_};
    info.frames = announced_frames();
    next_ = edits_[0].start - pause;
  }

  [[nodiscard]] std::vector<int> group() const { return track_.group(); }
  [[nodiscard]] double lead_s() const { return lead_s_; }

  std::size_t read(std::span<float> samples) override {
    while (edit_ < edits_.size()) {
      const SoundTrack::Edit& edit = edits_[edit_];
      if (next_ >= edit.end) {
        start_next_edit();
      } else if (next_ < edit.start || next_ < decoder_.end()) {
        return give(edit, samples);
      } else if (decoder_.next()) {
        if (decoder_.start() > next_) note_gap(decoder_.start() - next_);
      } else {
        start_next_edit();
      }
    }
    if (has_sounded_) return 0;
    const std::string& damage = track_.demuxer().damage();
    file_.fail(damage.empty() ? "its audio track has no sound within its edit list"
                              : damage + ", and no sound is left");
  }

  void report(std::vector<std::string>& lines) const override {
    if (const std::string& damage = track_.demuxer().damage(); !damage.empty()) {
      add_line(damage + "; all that can be read is taken", lines);
    }
    if (!decoder_.damage().empty()) add_line(decoder_.damage(), lines);
    AudioSource::report(lines);
  }

 private:
  // A codec has its own order of loudspeakers. What it says of four or fewer is its default.
  void label_channels() {
    const mp4::SoundEntry& entry = track_.entry();
    const bool pcm = av::is_pcm(*track_.facts().stream);
    if (info.channels > 1) info.tracks.clear();
    if (std::string fault = entry.label_channels(pcm || info.channels == 1, info); !fault.empty()) {
      warnings.push_back(std::move(fault));
    }
    if (!pcm && info.channels > 4) {
      const bool stated = !entry.core_audio_layout.empty();
      bearing::label_channels({names_of_mask(decoder_.channel_mask()),
                               stated ? "the MOV channel layout" : "its coding", !stated},
                              info);
    }
    if (info.channels == 2)
      info.layout = {};  // a camera's own sound, beside the track that is meant
    if (info.content == Content::unknown && decoder_.has_cut_channel()) {
      info.surround = Surround::bass_only;
    }
  }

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
      has_sounded_ = true;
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
    if (next_ == edits_[edit_].start || std::exchange(has_gaps_, true)) return;
    warnings.push_back("its sound has gaps, the first of " + format_number(seconds(frames), 3) +
                       " s at " + format_number(seconds(next_), 3) + " s; filled with silence");
  }

  InputFile& file_;
  SoundTrack track_;
  SoundDecoder decoder_;
  std::vector<SoundTrack::Edit> edits_;
  double lead_s_ = 0;
  bool has_sounded_ = false, has_gaps_ = false;
  std::size_t edit_ = 0;
  std::int64_t next_ = 0;  // the position to be read; before the edit's start during its pause
};

// Each track is read by a demuxer of its own.
std::unique_ptr<AudioSource> open_tracks(InputFile& file, const TrackRequest& request) {
  auto chosen = std::make_unique<ContainerSource>(file, request);
  const std::vector<int> group = request.track ? std::vector<int>() : chosen->group();
  if (group.empty()) return chosen;
  if (!file.size()) file.fail("it has a mono track for each channel; give the file by name");
  AudioSources tracks;
  std::vector<std::string> numbers;
  for (const int number : group) {
    tracks.push_back(std::make_unique<ContainerSource>(file, TrackRequest{number, request.picture},
                                                       chosen->lead_s()));
    numbers.push_back(std::to_string(number));
  }
  std::unique_ptr<AudioSource> source = tracks_together(std::move(tracks));
  source->info.track = "the set of audio tracks " + join(numbers, ", ");
  return source;
}

}  // namespace

std::unique_ptr<AudioSource> open_container_source(InputFile& file, const TrackRequest& request) {
  if (container_of(file)) return open_tracks(file, request);
  check_track(file, request, 1);
  return nullptr;
}

}  // namespace bearing
