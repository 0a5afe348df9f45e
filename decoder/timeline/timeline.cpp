#include "decoder/timeline/timeline.h"

#include <cassert>
#include <utility>

namespace bearing {
namespace {

constexpr int64_t kLostBlocksPerPacket = 4;  // spec 11

int64_t divide_up(int64_t a, int64_t b) { return a / b + (a % b > 0 ? 1 : 0); }

}  // namespace

void Timeline::start(const Timing& timing, bool after_seek) noexcept {
  timing_ = timing;
  position_ = timing.position_of(timing.first_packet);
  lost_ = packets_ = given_up_ = 0;
  end_.reset();
  gap_allowance_ = kMaxGapFrames;
  after_seek_ = after_seek;
  drains_ = false;
}

void Timeline::add(int64_t time, int packets) {
  assert(!has_blocks());
  const int64_t block = timing_.block;
  const int64_t blocks = divide_up(timing_.position_of(time) - position_ - block / 2, block);
  if (blocks < 0 && -blocks <= given_up_) return;

  const int64_t gap = blocks * block;
  const int64_t now = std::max(position_, timing_.start);
  if (gap > 0 && gap <= gap_allowance_ && !after_seek_) {
    if (warn_) warn_({Warning::Kind::lost, now, std::max<int64_t>(position_ + gap - now, 0)});
    lost_ = blocks;
    gap_allowance_ -= gap;
  } else if (gap != 0 && packets > 0) {
    if (warn_ && !after_seek_) warn_({Warning::Kind::jump, now, gap});
    position_ += gap;
  }
  given_up_ = packets > 0 ? 0 : given_up_ + lost_;
  if (packets == 0) return;

  packets_ = packets;
  end_.reset();
  after_seek_ = false;
  gap_allowance_ = std::min(gap_allowance_ + kLostBlocksPerPacket * packets * block, kMaxGapFrames);
}

void Timeline::finish() noexcept {
  if (!end_) trim(next_time());
  drains_ = timing_.lag > 0 && end_ > timing_.position_of(next_time());
}

std::optional<Block> Timeline::next() noexcept {
  if (!has_blocks()) return std::nullopt;
  Block block{.position = position_, .skip = 0, .frames = 0, .lost = true, .drains = false};
  if (lost_ > 0) {
    --lost_;
  } else if (packets_ > 0) {
    --packets_;
    block.lost = false;
  } else {
    block.drains = std::exchange(drains_, false);
  }
  position_ += timing_.block;
  const int64_t first = std::clamp(timing_.start, block.position, position_);
  const int64_t last = std::clamp(end_.value_or(kMaxPosition), first, position_);
  block.skip = static_cast<int>(first - block.position);
  block.frames = static_cast<int>(last - first);
  return block;
}

}  // namespace bearing
