// The timeline of the C API. Its positions are the container's times.
#include "decoder/timeline/timeline.h"

#include "tools/library/boundary.h"

using namespace bearing;
using namespace bearing::api;

struct bearing_timeline {
  Timeline blocks;
  bool started = false;
};

namespace {

template <class Body>
bearing_result once_started(bearing_timeline* timeline, Body body) noexcept {
  return guarded([&] {
    require(given(timeline).started, "bearing_timeline_start() must come first");
    return body(timeline->blocks);
  });
}

}  // namespace

bearing_result bearing_timeline_create(bearing_timeline** timeline) {
  return guarded([&] {
    given(timeline) = nullptr;
    *timeline = new bearing_timeline;
    return BEARING_OK;
  });
}

void bearing_timeline_destroy(bearing_timeline* timeline) { delete timeline; }

bearing_result bearing_timeline_start(bearing_timeline* timeline, const bearing_format* format,
                                      int64_t first_packet, int64_t first_heard) {
  return guarded([&] {
    const bearing_format known = read_struct(format);
    require(known.lag_frames >= 0 && known.lag_frames < known.block_frames &&
                known.block_frames <= kSampleRate,
            "the format is not that of a stream");
    const int64_t start = std::clamp(first_heard, -kMaxPosition, kMaxPosition);
    given(timeline).blocks.start({known.block_frames, known.lag_frames, first_packet, start, start},
                                 false);
    timeline->started = true;
    return BEARING_OK;
  });
}

bearing_result bearing_timeline_add(bearing_timeline* timeline, int64_t time, int packets) {
  return once_started(timeline, [&](Timeline& blocks) {
    require(packets >= 0, "the number of packets is negative");
    if (blocks.has_blocks()) return BEARING_AGAIN;
    blocks.add(time, packets);
    return BEARING_OK;
  });
}

bearing_result bearing_timeline_trim(bearing_timeline* timeline, int frames) {
  return once_started(timeline, [&](Timeline& blocks) {
    require(frames >= 0, "the trim is negative");
    blocks.trim(blocks.next_time() - frames);
    return BEARING_OK;
  });
}

bearing_result bearing_timeline_finish(bearing_timeline* timeline) {
  return once_started(timeline, [](Timeline& blocks) {
    blocks.finish();
    return BEARING_OK;
  });
}

bearing_result bearing_timeline_next(bearing_timeline* timeline, bearing_block* block) {
  return once_started(timeline, [&](Timeline& blocks) {
    stated_size(block);
    const std::optional<Block> next = blocks.next();
    if (!next) return BEARING_AGAIN;
    return write_struct({0, next->position, next->skip, next->frames, next->lost, next->drains},
                        block);
  });
}
