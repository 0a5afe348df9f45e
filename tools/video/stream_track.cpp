// A bearing stream in a container, as the timeline takes it.
#include <algorithm>

#include "tools/video/contents.h"
#include "tools/video/sound_track.h"
#include "tools/video/tags.h"

namespace bearing {
namespace {

[[noreturn]] void refuse(const SoundTrack& track) {
  const SoundTrack::Facts& facts = track.facts();
  const int channels = facts.info.channels;
  const std::string sound = channels == 1   ? "plain mono"
                            : channels == 2 ? "plain stereo"
                                            : std::to_string(channels) + " channels";
  const char* advice = channels > 2      ? "; encode and render take a recording"
                       : facts.opus_head ? "; if it once had a scene, re-encoding has dropped it"
                                         : "";
  track.demuxer().file().fail(
      "not a bearing stream: " + (track.name().empty() ? "its sound" : track.name()) + " is " +
      sound + " (" + av::codec_name(*facts.stream) + ")" + advice);
}

class ContainerTrack final : public StreamTrack {
 public:
  ContainerTrack(InputFile& file, const TrackRequest& request) : file_(file), request_(request) {
    name = file.name();
    seekable = file.size().has_value();
    rewind();
    if (track_->facts().kind != SoundTrack::Kind::stream) refuse(*track_);
    head = track_->facts().opus_head.value_or(OpusHead{});
    tags = read_tags_and_covers(track_->demuxer().format(), *track_->facts().stream);
    const std::vector<SoundTrack::Edit> edits = track_->edits(kSampleRate);
    if (edits.size() > 1) file.fail("its edit list joins several parts; only one can be played");
    first_heard = edits[0].start;
    end = sane_time(edits[0].end);
    if (request.picture && track_->has_picture()) {
      picture = Picture{&file, static_cast<double>(edits[0].pause) / kSampleRate};
    }
  }

  std::optional<Sample> read() override {
    const av::Packet packet = found_ ? std::move(found_) : track_->read();
    if (!packet) return std::nullopt;
    return Sample{{packet->data, packet->data + packet->size},
                  track_->position_of(*packet, kSampleRate),
                  av::end_trim(*packet)};
  }

  [[nodiscard]] bool is_cut() const override { return track_->demuxer().is_cut(); }

  // The index may be that of the picture, which can go on after the sound or lie ahead of it.
  void seek(std::int64_t time) override {
    const std::int64_t length = track_->demuxer().format().duration;
    double target_s = static_cast<double>(time) / kSampleRate;
    if (length > 0) target_s = std::min(target_s, static_cast<double>(length) / AV_TIME_BASE);
    for (double step_s = 1; target_s > kOpeningS; target_s -= std::exchange(step_s, 2 * step_s)) {
      track_->seek(target_s);
      found_ = track_->read();
      if (found_ && track_->position_of(*found_, kSampleRate) <= time) return;
    }
    rewind();
  }

 private:
  // Only a track that is opened anew corrects the time of its first packet.
  static constexpr double kOpeningS = 1;

  void rewind() {
    found_.reset();
    track_ = std::make_unique<SoundTrack>(file_, request_, SoundTrack::Kind::stream);
  }

  InputFile& file_;
  TrackRequest request_;
  std::unique_ptr<SoundTrack> track_;
  av::Packet found_;  // by a seek, and still to be read
};

}  // namespace

std::unique_ptr<StreamTrack> open_stream_track(InputFile& file, const TrackRequest& request) {
  return std::make_unique<ContainerTrack>(file, request);
}

}  // namespace bearing
