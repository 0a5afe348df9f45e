#include "tools/gstreamer/timeline.h"

/* A longer gap is not concealed (spec 11). */
static const gint64 kLongestLoss = 30 * GST_SECOND;

void timeline_start(Timeline* timeline, const bearing_format* format, int pre_skip) {
  *timeline = (Timeline){
      .block_frames = format->block_frames,
      .lag_frames = format->lag_frames,
      .pre_skip_frames = pre_skip >= 0 ? pre_skip : format->pre_skip_frames - format->lag_frames,
      .opening = TRUE};
}

/* From the next packet's place to `time`, to the nearest block: times may be rounded, or jitter. */
static gint64 blocks_until(const Timeline* timeline, gint64 time) {
  const gint64 block = time_of_frames(timeline->block_frames), distance = time - timeline->next;
  return (distance + (distance < 0 ? -block : block) / 2) / block;
}

int timeline_lost_until(const Timeline* timeline, gint64 time) {
  if (!timeline->running || time - timeline->next > kLongestLoss) return 0;
  return (int)MAX(blocks_until(timeline, time), 0);
}

int timeline_lost_before(const Timeline* timeline, GstBuffer* packet) {
  return GST_BUFFER_PTS_IS_VALID(packet)
             ? timeline_lost_until(timeline, (gint64)GST_BUFFER_PTS(packet))
             : 0;
}

/* qtdemux 1.22.0 stops early by as much as the edit list skips at the start. */
int timeline_lost_at_end(const Timeline* timeline, const GstSegment* segment) {
  if (!timeline->running || segment->stop == GST_CLOCK_TIME_NONE) return 0;
  const gint64 missing = (gint64)segment->stop - timeline->next;
  const gint64 skipped = MIN((gint64)(segment->start - segment->time), kLongestLoss);
  const gint64 block = time_of_frames(timeline->block_frames);
  /* Edit lists are commonly rounded up to a millisecond. */
  return missing > GST_MSECOND && missing <= skipped ? (int)((missing + block - 1) / block) : 0;
}

static Trim find_trim(const Timeline* timeline, GstBuffer* packet) {
  const Trim marked = trim_of(packet, timeline->block_frames);
  const GstClockTime duration = GST_BUFFER_DURATION(packet);
  if (marked.start > 0 || marked.end > 0 || duration == 0 ||
      duration >= (GstClockTime)time_of_frames(timeline->block_frames)) {
    return marked;
  }
  const int missing =
      timeline->block_frames - (int)GST_CLOCK_TIME_TO_FRAMES(duration, BEARING_SAMPLE_RATE);
  return timeline->opening ? (Trim){missing, 0} : (Trim){0, missing};
}

static Span advance(Timeline* timeline, int end_trim) {
  const int block = timeline->block_frames, lag = timeline->lag_frames;
  const gint64 start = timeline->next - time_of_frames(lag);
  const gint64 before_zero = GST_CLOCK_TIME_TO_FRAMES(MAX(-start, 0), BEARING_SAMPLE_RATE);
  const int skip = (int)MIN(MAX(timeline->skip_left, before_zero), block);
  timeline->skip_left = MAX(timeline->skip_left - block, 0);
  timeline->held = MAX(lag - end_trim, 0);
  timeline->next += time_of_frames(block);
  return (Span){MAX(start + time_of_frames(skip), 0), skip,
                MAX(block - MAX(end_trim - lag, 0) - skip, 0)};
}

Span timeline_add(Timeline* timeline, GstBuffer* packet, const GstSegment* segment) {
  Trim trim = find_trim(timeline, packet);
  /* matroskamux puts every packet that starts within the pre-skip's length at zero. */
  const gboolean misplaced = timeline->running && timeline->audible && trim.start > 0;
  if (misplaced) trim.start = 0;
  const gboolean timed = GST_BUFFER_PTS_IS_VALID(packet) && !misplaced;
  const gint64 start =
      timed ? (gint64)GST_BUFFER_PTS(packet) - time_of_frames(trim.start) : timeline->next;
  const gint64 early = timeline->running ? -blocks_until(timeline, start) : 0;
  if (early > 0 && early <= timeline->concealed) return (Span){0, 0, 0}; /* a stand-in has played */

  /* Demuxers mark the pre-skip only in a stream that starts at zero. */
  const gboolean placed = timed && GST_BUFFER_PTS(packet) < segment->start;
  const int skip =
      timeline->opening && !placed ? MAX(trim.start, timeline->pre_skip_frames) : trim.start;
  if (skip > 0) timeline->skip_left = MAX(timeline->skip_left, skip + timeline->lag_frames);
  timeline->jumped |= !timeline->running || early != 0;
  timeline->next = start;
  timeline->opening = FALSE;
  timeline->running = TRUE;
  timeline->audible = trim.start < timeline->block_frames;
  timeline->concealed = 0;
  return advance(timeline, trim.end);
}

Span timeline_add_lost(Timeline* timeline) {
  ++timeline->concealed;
  return advance(timeline, 0);
}

Span timeline_end(Timeline* timeline) {
  const int unheard = timeline->block_frames + timeline->lag_frames - timeline->held;
  const Span span = timeline->running ? advance(timeline, unheard) : (Span){0, 0, 0};
  timeline->running = FALSE;
  timeline->skip_left = 0;
  return span;
}

gboolean timeline_take_jump(Timeline* timeline) {
  const gboolean jumped = timeline->jumped;
  timeline->jumped = FALSE;
  return jumped;
}
