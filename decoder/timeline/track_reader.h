#pragma once

#include <deque>

#include "decoder/timeline/packet_reader.h"
#include "decoder/timeline/track.h"

namespace bearing {

// Reads the packets of a track. Unlike the reader of Ogg, it allocates for each.
class TrackReader final : public PacketReader {
 public:
  // The track must outlive the reader.
  explicit TrackReader(Track& track, WarningSink sink = {});

  // Finds the duration, by reading the end of a track that can seek and never starves. Call it
  // before anything else, or not at all.
  void measure();

  bool next_link() override;
  std::optional<Packet> next_packet() override;
  [[nodiscard]] const Link& link() const override { return measured_ ? *measured_ : link_; }
  [[nodiscard]] bool link_ended() const override { return finished_ && !timeline_.has_blocks(); }
  [[nodiscard]] std::optional<int64_t> duration() const override;
  void seek(int64_t position) override;
  [[nodiscard]] int64_t bytes() const override { return bytes_; }

 private:
  bool open();
  bool read_ahead();
  bool find_key_before(int64_t time);
  void add_packet();
  void restart(int64_t time);

  Track& track_;
  KeySearch search_;
  Link link_;
  std::optional<Link> measured_;
  Timeline timeline_;
  std::deque<Track::Sample> ahead_;  // read, and not yet added to the timeline
  Track::Sample present_;
  std::optional<int64_t> sought_;  // reading goes on from the last key packet up to this time
  int64_t bytes_ = 0;
  bool opened_ = false, entered_ = false, finished_ = false;
};

}  // namespace bearing
