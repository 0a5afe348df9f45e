#include "tools/video/ogg_view.h"

#include <opus.h>

#include <algorithm>

#include "codec/format/ogg_writer.h"
#include "tools/video/sound_track.h"
#include "tools/video/tags.h"

namespace bearing {
namespace {

// Of the packets before an edit's start, these are enough for a key packet and for Opus to settle.
constexpr std::int64_t kLeadInFrames = std::int64_t{2} * kSampleRate;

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

}  // namespace

struct OggView::State {
  State(InputFile& file, const TrackRequest& request)
      : track(file, request, SoundTrack::Kind::stream) {
    if (track.facts().kind != SoundTrack::Kind::stream) refuse(track);
    const std::vector<SoundTrack::Edit> edits = track.edits(kSampleRate);
    if (edits.size() > 1) file.fail("its edit list joins several parts; only one can be played");
    edit = edits[0];
    if (request.picture && track.has_picture()) {
      picture = Picture{&file, static_cast<double>(edit.pause) / kSampleRate};
    }

    packet = track.read();
    block = opus_packet_get_nb_samples(packet->data, packet->size, kSampleRate);
    if (block <= 0) file.fail("its first audio packet is damaged");
    position = track.position_of(*packet, kSampleRate).value_or(0);
    while (packet && position + kLeadInFrames < edit.start) advance();
    if (!packet) file.fail("its edit list leaves none of the sound");

    // A longer lead-in than the pre-skip lies before granule position 0 (spec 2.3).
    OpusHead head = track.facts().opus_head.value_or(OpusHead{});
    head.pre_skip =
        static_cast<int>(std::clamp<std::int64_t>(edit.start - position, 0, head.pre_skip));
    to_granule = head.pre_skip - std::max(edit.start, position);
    ogg.emplace(head, read_tags(track.demuxer().format(), *track.facts().stream), Paging::file,
                [this](Bytes page) { pages.append(page.begin(), page.end()); });
  }

  // Times may be rounded, so they only tell how many whole packets are missing.
  void advance() {
    packet = track.read();
    position += block;
    if (!packet) return;
    const std::int64_t gap = track.position_of(*packet, kSampleRate).value_or(position) - position;
    position += std::max<std::int64_t>((gap + block / 2) / block, 0) * block;
  }

  void copy_packet() {
    const av::Packet present = std::move(packet);
    const std::int64_t end = position + block;
    if (end < edit.end) advance();
    const bool last = !packet;
    const std::int64_t trimmed = std::min(end - std::min(av::end_trim(*present), block), edit.end);
    if (!ogg) return;
    ogg->write(Bytes(present->data, present->size), (last ? trimmed : end) + to_granule, true,
               last);
    // The first page fixes the origin, and a page's position speaks for all its packets.
    const bool live = !track.demuxer().file().size();
    if (std::exchange(first, false) || position != end || live) ogg->flush();
  }

  SoundTrack track;
  SoundTrack::Edit edit{};
  std::optional<Picture> picture;
  av::Packet packet;  // the next to be copied, which starts at `position`
  int block = 0;
  std::int64_t position = 0, to_granule = 0;
  bool first = true;
  std::string pages;  // written, and not yet read
  std::optional<OggWriter> ogg;
};

OggView::OggView(InputFile& file, const TrackRequest& request)
    : state_(std::make_unique<State>(file, request)) {}

OggView::~OggView() = default;

std::size_t OggView::read(std::span<char> bytes) {
  while (state_->pages.empty() && state_->packet) state_->copy_packet();
  const std::size_t count = state_->pages.copy(bytes.data(), bytes.size());
  state_->pages.erase(0, count);
  return count;
}

std::optional<Picture> OggView::picture() const { return state_->picture; }

}  // namespace bearing
