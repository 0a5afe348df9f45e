// Pre-skip, gaps, end trim and draining (spec 2.3 and 7.1), for packets from any container.
//
// A *time* counts 48 kHz frames on the container's clock. A *position* counts frames of output.
#pragma once

#include <algorithm>
#include <optional>

#include "codec/base/framing.h"
#include "decoder/timeline/warning.h"

namespace bearing {

// Eleven years. Positions stop here, so that a product with a sample rate cannot overflow.
inline constexpr int64_t kMaxPosition = int64_t{1} << 44;

// The longest loss that is concealed in one piece (spec 11).
inline constexpr int64_t kMaxGapFrames = int64_t{30} * kSampleRate;

// A time from a stream, with room left for sums and differences.
constexpr int64_t sane_time(int64_t time) {
  constexpr int64_t kLimit = int64_t{1} << 60;
  return std::clamp(time, -kLimit, kLimit);
}

// How one link lies on its container's clock.
struct Timing {
  int block = 1, lag = 0;
  int64_t first_packet = 0;  // the time at which it starts
  int64_t first_heard = 0;   // the time at which the pre-skip ends
  int64_t start = 0;         // the position of the frame that is heard then

  // Of the first frame that is decoded from a packet which starts at `time`, and the reverse.
  [[nodiscard]] int64_t position_of(int64_t time) const {
    return std::clamp(start + sane_time(time) - first_heard - lag, -kMaxPosition, kMaxPosition);
  }
  [[nodiscard]] int64_t time_of(int64_t position) const {
    return position - start + first_heard + lag;
  }
};

// One block of a decoder's output, of which `skip` frames are dropped and `frames` are played.
struct Block {
  int64_t position;  // of the first frame, skipped or not
  int skip, frames;
  bool lost;    // it has no packet, and is to be concealed
  bool drains;  // it is lost only in that it flushes the lag after the last packet
};

// Gives each packet of a link its block, and adds blocks for those that are missing. Times are
// believed, but cannot cause more than a few blocks of work for each real packet:
//
//   timeline.add(time, 1);
//   while (const auto block = timeline.next()) ...
class Timeline {
 public:
  explicit Timeline(WarningSink warn = {}) : warn_(std::move(warn)) {}

  // After a seek, the first packets that are added may lie anywhere in the link.
  void start(const Timing& timing, bool after_seek) noexcept;

  // The next `packets` start at `time`, to the nearest block, since containers round their times.
  // With 0 packets, all before `time` are lost; one of those that still comes gets no block.
  // The blocks of the last call must have been taken.
  void add(int64_t time, int packets);

  // Nothing is played from `time` on. It holds for what was last added, and for the draining.
  void trim(int64_t time) noexcept { end_ = timing_.position_of(time) + timing_.lag; }

  // The link has no more packets, so a block follows them if its lag still holds frames.
  void finish() noexcept;

  std::optional<Block> next() noexcept;

  [[nodiscard]] bool has_blocks() const noexcept { return lost_ + packets_ > 0 || drains_; }

  // When the packet after those that were added is due.
  [[nodiscard]] int64_t next_time() const noexcept {
    return timing_.time_of(position_ + (lost_ + packets_) * timing_.block);
  }

 private:
  WarningSink warn_;
  Timing timing_;
  int64_t position_ = 0;            // of the next block
  int64_t lost_ = 0, packets_ = 0;  // blocks that are yet to be taken, in this order
  std::optional<int64_t> end_;
  int64_t gap_allowance_ = 0;  // frames that may yet be concealed
  int64_t given_up_ = 0;       // blocks that were declared lost since the last packet
  bool after_seek_ = false, drains_ = false;
};

}  // namespace bearing
