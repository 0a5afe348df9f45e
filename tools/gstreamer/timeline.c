#include "tools/gstreamer/timeline.h"

static gint64 frames_of_time(gint64 ns) {
  const gint64 frames = (gint64)GST_CLOCK_TIME_TO_FRAMES(ABS(ns), BEARING_SAMPLE_RATE);
  return ns < 0 ? -frames : frames;
}

static gint64 frame_at(const Timeline* timeline, gint64 ns) {
  return timeline->next_frame + frames_of_time(ns - timeline->next_ns);
}

static Trim find_trim(const Timeline* timeline, GstBuffer* packet) {
  const int block = timeline->format.block_frames;
  const Trim marked = trim_of(packet, block);
  const GstClockTime duration = GST_BUFFER_DURATION(packet);
  if (marked.start > 0 || marked.end > 0 || duration == 0 ||
      duration >= (GstClockTime)time_of_frames(block)) {
    return marked;
  }
  const int missing = block - (int)frames_of_time((gint64)duration);
  return timeline->opening ? (Trim){missing, 0} : (Trim){0, missing};
}

/* The packet at `start_ns` opens a run, and `skip` frames of it are pre-skip. */
static void start_run(Timeline* timeline, gint64 start_ns, gint64 skip) {
  if (timeline->running) skip = MAX(skip, timeline->first_heard_frame - timeline->next_frame);
  timeline->next_ns = start_ns;
  timeline->next_frame = frames_of_time(start_ns);
  timeline->first_heard_frame =
      MAX(timeline->next_frame + (skip > 0 ? skip : -timeline->format.lag_frames), 0);
  bearing_timeline_start(timeline->blocks, &timeline->format, timeline->next_frame,
                         timeline->first_heard_frame);
  timeline->running = timeline->jumped = TRUE;
}

void timeline_start(Timeline* timeline, const bearing_format* format, int pre_skip) {
  *timeline = (Timeline){
      .blocks = timeline->blocks,
      .format = *format,
      .pre_skip_frames = pre_skip >= 0 ? pre_skip : format->pre_skip_frames - format->lag_frames,
      .opening = TRUE};
}

/* The first packet has the time either of its first frame or of its first heard frame, and only a
 * later one tells which. RTP carries no mark of the pre-skip, and FFmpeg's MPEG-TS has a mark that
 * its times ignore. */
static void settle_start(Timeline* timeline) {
  const bearing_format* format = &timeline->format;
  const gint64 step = ABS(frames_of_time(timeline->packet_ns - timeline->next_ns));
  if (ABS(step - (format->pre_skip_frames - format->lag_frames)) < format->block_frames / 8) {
    timeline->next_ns = timeline->packet_ns;
  }
  timeline->settled = TRUE;
}

void timeline_add(Timeline* timeline, GstBuffer* packet, const GstSegment* segment) {
  const Trim trim = find_trim(timeline, packet);
  const gboolean under_way = timeline->running && timeline->audible;
  /* matroskamux puts every packet that starts within the pre-skip's length at zero. */
  const gboolean timed = GST_BUFFER_PTS_IS_VALID(packet) && !(under_way && trim.start > 0);
  timeline->packet_ns =
      timed ? (gint64)GST_BUFFER_PTS(packet) - time_of_frames(trim.start) : timeline->next_ns;

  if (!under_way) {
    /* Demuxers mark the pre-skip only in a stream that starts at zero. */
    const gboolean placed = timed && GST_BUFFER_PTS(packet) < segment->start;
    const int pre_skip = timeline->opening && !placed ? timeline->pre_skip_frames : 0;
    start_run(timeline, timeline->packet_ns, MAX(trim.start, pre_skip));
    timeline->audible = trim.start < timeline->format.block_frames;
    timeline->opening = FALSE;
  } else if (timed && !timeline->settled) {
    settle_start(timeline);
  }
  bearing_timeline_add(timeline->blocks, frame_at(timeline, timeline->packet_ns), 1);
  if (trim.end > 0) bearing_timeline_trim(timeline->blocks, trim.end);
}

void timeline_give_up(Timeline* timeline, gint64 until_ns) {
  if (timeline->running) bearing_timeline_add(timeline->blocks, frame_at(timeline, until_ns), 0);
}

void timeline_finish(Timeline* timeline, const GstSegment* segment) {
  if (!timeline->running) return;
  /* qtdemux 1.22.0 stops early by as much as the edit list skips at the start. Edit lists are
   * commonly rounded up to a millisecond. */
  const gint64 missing =
      GST_CLOCK_TIME_IS_VALID(segment->stop) ? (gint64)segment->stop - timeline->next_ns : 0;
  if (missing > GST_MSECOND && missing <= (gint64)(segment->start - segment->time)) {
    const gint64 half_block = time_of_frames(timeline->format.block_frames / 2);
    timeline_give_up(timeline, (gint64)segment->stop + half_block);
  }
  bearing_timeline_finish(timeline->blocks);
  timeline->running = FALSE;
}

gboolean timeline_next(Timeline* timeline, bearing_block* block, GstClockTime* time) {
  if (timeline->opening || bearing_timeline_next(timeline->blocks, block) != BEARING_OK) {
    return FALSE;
  }
  const int length = timeline->format.block_frames, lag = timeline->format.lag_frames;
  const gint64 start_ns = block->lost ? timeline->next_ns : timeline->packet_ns;
  *time = MAX(start_ns - time_of_frames(lag) + time_of_frames(block->skip), 0);
  timeline->jumped |= block->time + lag != timeline->next_frame;
  timeline->next_frame = block->time + lag + length;
  timeline->next_ns = start_ns + time_of_frames(length);
  return TRUE;
}
