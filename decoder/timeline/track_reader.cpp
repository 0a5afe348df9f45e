#include "decoder/timeline/track_reader.h"

#include <utility>

#include "codec/format/probe.h"

namespace bearing {
namespace {

// Of the packets that an edit cuts off, these are enough for a key packet and for Opus to settle.
constexpr int64_t kLeadInFrames = int64_t{2} * kSampleRate;

}  // namespace

TrackReader::TrackReader(Track& track, WarningSink sink)
    : PacketReader(std::move(sink)),
      track_(track),
      timeline_([this](const Warning& warning) { warn(warning); }) {}

void TrackReader::measure() {
  open();
  quiet_before_ = kNever;
  restart(track_.end - kSampleRate);
  while (next_packet()) continue;
  measured_ = link_;
  restart(link_.timing.first_packet);
  quiet_before_ = kAlways;
}

bool TrackReader::next_link() { return open() && !std::exchange(entered_, true); }

std::optional<Packet> TrackReader::next_packet() {
  if (!opened_ || (sought_ && !find_key_before(*sought_))) return std::nullopt;
  if (!timeline_.has_blocks() && !finished_) {
    // Only the packet after it tells whether one is the last.
    while (ahead_.size() < 2 && read_ahead()) continue;
    if (ahead_.size() >= 2 || !track_.starved()) add_packet();
  }
  const std::optional<Block> block = timeline_.next();
  if (!block) return std::nullopt;
  return link_.extend(*block, block->lost ? Bytes{} : present_.bytes);
}

std::optional<int64_t> TrackReader::duration() const {
  return measured_ ? std::optional(measured_->end()) : std::nullopt;
}

void TrackReader::seek(int64_t position) {
  check_seek(track_.name, track_.seekable && opened_, position);
  const int64_t latest = link_.timing.time_of(position - kPreRollFrames);
  restart(latest - kMaxKeyInterval);
  sought_ = latest;
  quiet_before_ = position;
  entered_ = true;
}

// False while the track is starved.
bool TrackReader::open() {
  if (opened_) return true;
  do {
    if (!search_.hopeless() && read_ahead()) continue;
    if (!search_.hopeless() && track_.starved()) return false;
    if (ahead_.empty()) throw_error(track_.name + ": it has no sound that is to be played");
    search_.refuse(track_.name, track_.head);
  } while (!search_.accepts(ahead_.back().bytes, &track_.head));

  const StreamConfig& config = search_.config();
  const int64_t first_packet = sane_time(ahead_.front().time.value_or(0));
  const int64_t first_heard = std::max(sane_time(track_.first_heard), first_packet);
  link_ = {track_.head, track_.tags, config,
           Timing{config.framing.block(), config.lag(), first_packet, first_heard, track_.start},
           search_.mix()};
  link_.head.pre_skip =
      static_cast<int>(std::min<int64_t>(first_heard - first_packet, track_.head.pre_skip));
  timeline_.start(link_.timing, false);
  return opened_ = true;
}

bool TrackReader::read_ahead() {
  while (std::optional<Track::Sample> sample = track_.read()) {
    bytes_ += std::ssize(sample->bytes);
    if (sample->time && *sample->time < track_.first_heard - kLeadInFrames) continue;
    ahead_.push_back(*std::move(sample));
    return true;
  }
  return false;
}

// Drops the packets before the last key packet up to `time`. False while the track is starved.
bool TrackReader::find_key_before(int64_t time) {
  while (read_ahead()) {
    const Track::Sample& newest = ahead_.back();
    if (newest.time.value_or(kNever) > time) {
      sought_.reset();
      return true;
    }
    PacketHeader header{};
    const bool key =
        read_packet_header(newest.bytes, link_.head.streams, header) == Status::ok && header.key;
    if (key) ahead_.erase(ahead_.begin(), ahead_.end() - 1);
  }
  if (!track_.starved()) sought_.reset();
  return !sought_;
}

void TrackReader::add_packet() {
  finished_ = ahead_.empty();
  if (finished_) return;
  present_ = std::move(ahead_.front());
  ahead_.pop_front();
  // Times never step back: GStreamer's matroskamux puts all packets of the pre-skip at zero.
  timeline_.add(std::max(present_.time.value_or(kAlways), timeline_.next_time()), 1);

  const int64_t end = timeline_.next_time(), start = end - link_.timing.block;
  finished_ = ahead_.empty() || end >= track_.end;
  if (!finished_) return;
  if (end < track_.end && track_.is_cut()) {
    warn({Warning::Kind::truncated, link_.timing.position_of(end)});
  }
  timeline_.trim(std::min({std::max(end - present_.end_trim, start), track_.end,
                           track_.stated_end > start ? track_.stated_end : end}));
  timeline_.finish();
}

void TrackReader::restart(int64_t time) {
  track_.seek(time);
  timeline_.start(link_.timing, true);
  ahead_.clear();
  sought_.reset();
  bytes_ = 0;
  finished_ = false;
}

}  // namespace bearing
