/* Turns the marks on GStreamer's buffers into calls of bearing_timeline, and times its blocks.
 *
 * Containers tell of pre-skip and end trim in three ways: by clipping metadata (Ogg, Matroska), by
 * the segment (MP4 with an edit list), or by the duration of the first and last packet. */
#pragma once

#include "tools/gstreamer/elements.h"

typedef struct {
  bearing_timeline* blocks;
  bearing_format format;
  int pre_skip_frames;
  gboolean opening; /* no packet of the link has come */
  gboolean settled; /* a packet after the first has had a time */
  gboolean running; /* the next packet is to follow the last */
  gboolean audible; /* the start of the run has been trimmed */
  gboolean jumped;  /* the output has left its course; the reader of this clears it */

  /* A sender's clock may drift, so the output follows the buffers' times and not the frames. */
  gint64 next_ns, next_frame; /* where the next packet is due, trimmed or not */
  gint64 packet_ns;           /* where the one that was added last begins */
  gint64 first_heard_frame;
} Timeline;

/* `pre_skip` is that of the OpusHead, or -1. */
void timeline_start(Timeline* timeline, const bearing_format* format, int pre_skip);

/* After each of these three, take all blocks. */
void timeline_add(Timeline* timeline, GstBuffer* packet, const GstSegment* segment);
void timeline_give_up(Timeline* timeline, gint64 until_ns);
void timeline_finish(Timeline* timeline, const GstSegment* segment);

/* Gives the next block, and the time of its first frame that is heard. */
gboolean timeline_next(Timeline* timeline, bearing_block* block, GstClockTime* time);
