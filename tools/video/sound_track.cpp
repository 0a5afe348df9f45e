#include "tools/video/sound_track.h"

#include <opus.h>

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdio>

#include "codec/format/packet.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/labels.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// How far to look for the first packet of each Opus track.
constexpr std::size_t kMaxPacketsAhead = 1000;

// Times from a file are held to where sums of them cannot overflow.
std::int64_t frames_in(double time_s, int rate_hz) {
  return std::llround(std::clamp(time_s * rate_hz, -1e15, 1e15));
}

const char* metadata(const AVDictionary* dictionary, const char* key) {
  const AVDictionaryEntry* entry = AV(av_dict_get)(dictionary, key, nullptr, 0);
  return entry != nullptr ? entry->value : "";
}

SoundTrack::Facts facts_of(AVStream& stream, const mp4::Track& boxes) {
  const AVCodecParameters& codec = *stream.codecpar;
  SoundTrack::Facts facts{&stream};
  facts.info.channels = codec.ch_layout.nb_channels;
  if (codec.codec_id == AV_CODEC_ID_OPUS) {
    facts.opus_head = read_opus_head({codec.extradata, codec.extradata + codec.extradata_size});
  }
  static_cast<void>(boxes.sound.label_channels(false, facts.info));  // enough to choose by
  if (facts.opus_head && (facts.opus_head->family == 2 || facts.opus_head->family == 3)) {
    label(Content::ambix, "the Opus mapping family", facts.info);
  }
  for (const char* key : {"title", "handler_name"}) {
    label(content_of_words(metadata(stream.metadata, key)), "the track's name", facts.info);
  }
  if (const std::string title = metadata(stream.metadata, "title"),
      handler = metadata(stream.metadata, "handler_name");
      facts.info.channels == 1) {
    label_tracks({{1, to_utf8(title.empty() ? handler : title)}}, "the names of its tracks",
                 facts.info);
  }
  return facts;
}

InputFile& prepared(InputFile& file, const TrackRequest& request) {
  if (request.picture) file.make_seekable();
  return file;
}

}  // namespace

SoundTrack::SoundTrack(InputFile& file, const TrackRequest& request, Kind wanted)
    : demuxer_(prepared(file, request), Demuxer::Use::sound) {
  for (AVStream* stream : demuxer_.streams()) {
    if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO) continue;
    tracks_.push_back(facts_of(*stream, demuxer_.mp4_track(*stream)));
    stream->discard = AVDISCARD_DEFAULT;
  }
  if (tracks_.empty()) file.fail("it has no audio track");
  look_at_first_packets();
  chosen_ = choose(request, wanted);

  const int index = facts().stream->index;
  for (const Facts& track : tracks_) {
    if (track.stream->index != index) track.stream->discard = AVDISCARD_ALL;
  }
  std::erase_if(ahead_, [&](const av::Packet& packet) { return packet->stream_index != index; });
  av::Packet first = read();
  if (!first) {
    file.fail(demuxer_.damage().empty() ? "its audio track is empty, or only refers to another file"
                                        : demuxer_.damage() + ", and no sound is left");
  }
  if (first->pts != AV_NOPTS_VALUE) {
    skipped_ticks_ = ticks_left_out(*first);
    first_ticks_ = first->pts -= skipped_ticks_;
  }
  ahead_.push_front(std::move(first));
}

// GStreamer's MP4 writer takes the pre-skip from the first packet's duration, and not by an edit.
// That of version 1.22 also has the header's bytes in the wrong order.
std::int64_t SoundTrack::ticks_left_out(const AVPacket& first) const {
  const AVStream& stream = *facts().stream;
  if (!facts().opus_head || !has_boxes(demuxer_.container()) || stream.nb_frames < 2) return 0;
  const int frames = opus_packet_get_nb_samples(first.data, first.size, kSampleRate);
  const std::int64_t ticks = std::llround(frames / (av_q2d(stream.time_base) * kSampleRate));
  return std::max<std::int64_t>(ticks - first.duration, 0);
}

// No header tells a bearing stream from other Opus.
void SoundTrack::look_at_first_packets() {
  std::map<int, Facts*> unseen;
  for (Facts& track : tracks_) {
    if (track.opus_head) unseen[track.stream->index] = &track;
  }
  while (!unseen.empty() && ahead_.size() < kMaxPacketsAhead) {
    av::Packet packet = demuxer_.read();
    if (!packet) return;
    if (const auto entry = unseen.extract(packet->stream_index)) {
      Facts& track = *entry.mapped();
      const Bytes bytes(packet->data, packet->size);
      const int streams = track.opus_head.value_or(OpusHead{}).streams;
      if (Bytes found; find_metadata(bytes, streams, found) == Status::ok)
        track.kind = Kind::stream;
    }
    ahead_.push_back(std::move(packet));
  }
}

std::size_t SoundTrack::choose(const TrackRequest& request, Kind wanted) const {
  check_track(demuxer_.file(), request, static_cast<int>(tracks_.size()));
  if (request.track) return *request.track - 1;
  const auto rank = [wanted](const Facts& track) {
    const int channels = track.info.channels;
    const bool spatial = track.kind == Kind::stream || channels > 2;
    // Six channels are more often 5.1 than first order with a head-locked pair.
    const auto layout = AmbisonicLayout::find(Convention::ambix, channels);
    return std::tuple(spatial, track.kind == wanted, track.info.content != Content::unknown,
                      layout && !layout->shape.head_locked, layout.has_value(), channels);
  };
  return std::ranges::max_element(tracks_, {}, rank) - tracks_.begin();
}

bool SoundTrack::has_picture() const {
  return std::ranges::any_of(demuxer_.streams(),
                             [](const AVStream* stream) { return av::is_picture(*stream); });
}

std::string SoundTrack::name() const {
  if (tracks_.size() == 1) return "";
  return "audio track " + std::to_string(chosen_ + 1) + " of " + std::to_string(tracks_.size());
}

std::vector<int> SoundTrack::group() const {
  const int chosen = static_cast<int>(chosen_) + 1, channels = facts().info.channels;
  const auto scene = AmbisonicLayout::find(Convention::ambix, channels);
  std::vector<int> monos;
  for (int number = 1; const Facts& track : tracks_) {
    if (scene && !scene->shape.head_locked && entry().ambisonics && track.info.channels == 2 &&
        demuxer_.mp4_track(*track.stream).sound.head_locked) {
      return {chosen, number};
    }
    if (track.info.channels == 1) monos.push_back(number);
    ++number;
  }
  return channels <= 2 && monos.size() > 2 ? monos : std::vector<int>();
}

std::string SoundTrack::advice() const {
  if (tracks_.size() == 1) return "";
  const std::string count = std::to_string(tracks_.size());
  const auto is_pair = [](const Facts& track) { return track.info.channels == 2; };
  if (!std::ranges::all_of(tracks_, is_pair))
    return "--track N takes another of its " + count + " tracks";
  return "if its tracks are the channels of one recording, merge them first: ffmpeg -i IN "
         "-filter_complex amerge=" +
         count + " -c:a pcm_f32le merged.wav";
}

SoundTrack::Edit SoundTrack::whole_track(int rate_hz) const {
  const AVStream& stream = *facts().stream;
  const double tick_s = av_q2d(stream.time_base);
  const std::int64_t first = frames_in(static_cast<double>(first_ticks_) * tick_s, rate_hz);
  const std::int64_t padding = stream.codecpar->initial_padding;
  const std::optional<OpusHead>& head = facts().opus_head;
  const std::int64_t skipped = frames_in(static_cast<double>(skipped_ticks_) * tick_s, rate_hz);
  const std::int64_t stated = head ? head->pre_skip : padding;
  Edit edit{first + skipped, first + (skipped > 0 ? skipped : stated), Edit::kOpen};

  if (demuxer_.container() == Container::matroska) {
    // libavformat has taken the codec delay from the times, in whole ticks.
    const double delay_ticks = std::round(static_cast<double>(padding) / (tick_s * rate_hz));
    edit.pause = frames_in((static_cast<double>(first_ticks_) + delay_ticks) * tick_s, rate_hz);
  } else if (const std::optional<double> media_s = demuxer_.mp4_track(stream).media_s) {
    edit.end = frames_in(*media_s, rate_hz);
  }
  // Apple's AAC encoder notes its delay, padding and length in a tag.
  const char* note = metadata(demuxer_.format().metadata, "iTunSMPB");
  if (std::uint32_t delay = 0, frames = 0;
      stream.codecpar->codec_id == AV_CODEC_ID_AAC &&
      std::sscanf(note, "%*x %" SCNx32 " %*x %" SCNx32, &delay, &frames) == 2 && frames > 0) {
    edit = {edit.pause, first + delay, std::min(edit.end, first + delay + frames)};
  }
  return {std::max<std::int64_t>(edit.pause, 0), edit.start - std::min<std::int64_t>(edit.pause, 0),
          edit.end};
}

std::vector<SoundTrack::Edit> SoundTrack::edits(int rate_hz) const {
  const Edit whole = whole_track(rate_hz);
  const mp4::Track& track = demuxer_.mp4_track(*facts().stream);
  // Writers round both ends of an edit, while the media has its length to the frame.
  const std::int64_t rounding = frames_in(2 * track.edit_step_s, rate_hz);
  std::vector<Edit> edits;
  double pause_s = 0;
  for (const auto& [duration_s, start_s] : track.edits) {
    if (!start_s) {
      pause_s += duration_s;
      continue;
    }
    Edit edit{frames_in(std::exchange(pause_s, 0), rate_hz), frames_in(*start_s, rate_hz),
              frames_in(*start_s + duration_s, rate_hz)};
    if (duration_s == 0 || edit.end >= whole.end - rounding) edit.end = whole.end;
    if (edit.start == 0) {  // it leaves the encoder's delay to the decoder
      if (edit.pause > 0) edit.pause += whole.start;
      edit.start = whole.start;
    }
    if (edit.start < edit.end) edits.push_back(edit);
  }
  if (edits.empty()) edits.push_back(whole);
  return edits;
}

av::Packet SoundTrack::read() {
  if (ahead_.empty()) return demuxer_.read();
  av::Packet packet = std::move(ahead_.front());
  ahead_.pop_front();
  return packet;
}

std::optional<std::int64_t> SoundTrack::position_of(const AVPacket& packet, int rate_hz) const {
  if (packet.pts == AV_NOPTS_VALUE) return std::nullopt;
  return frames_in(static_cast<double>(packet.pts) * av_q2d(facts().stream->time_base), rate_hz);
}

void SoundTrack::seek(double time_s) {
  ahead_.clear();
  // Matroska lists the places of the picture alone. To seek by the sound would read the whole file.
  const auto streams = demuxer_.streams();
  const auto picture =
      std::ranges::find_if(streams, [](auto* one) { return av::is_picture(*one); });
  const bool by_picture = demuxer_.container() == Container::matroska && picture != streams.end();
  demuxer_.seek(by_picture ? **picture : *facts().stream, time_s);
}

}  // namespace bearing
