/* Gives each decoded block its time, says which of its frames are heard, and finds lost packets.
 *
 * Containers tell of pre-skip and end trim in three ways: by clipping metadata (Ogg, Matroska), by
 * the segment (MP4 with an edit list), or by the duration of the first and last packet. */
#pragma once

#include "tools/gstreamer/elements.h"

/* Of a block, `skip` frames are dropped and `frames` are heard, from `time` on. */
typedef struct {
  GstClockTime time;
  int skip, frames;
} Span;

typedef struct {
  int block_frames, lag_frames, pre_skip_frames;
  gboolean opening; /* no packet of the link has come */
  gboolean running; /* the next packet is to follow the last */
  gboolean audible; /* the start of the run has been trimmed */
  gboolean jumped;
  gint64 next;   /* the time of the next packet's first frame, trimmed or not */
  int skip_left; /* frames */
  int held;      /* frames that are due, but that the decoder's lag still holds */
  int concealed; /* blocks since the last packet */
} Timeline;

/* `pre_skip` is that of the OpusHead, or -1. */
void timeline_start(Timeline* timeline, const bearing_format* format, int pre_skip);

/* How many blocks are to be concealed first. */
int timeline_lost_until(const Timeline* timeline, gint64 time);
int timeline_lost_before(const Timeline* timeline, GstBuffer* packet);
int timeline_lost_at_end(const Timeline* timeline, const GstSegment* segment);

Span timeline_add(Timeline* timeline, GstBuffer* packet, const GstSegment* segment);
Span timeline_add_lost(Timeline* timeline);

/* Ends a run of packets. Gives what is still to be heard of one more, concealed, block. */
Span timeline_end(Timeline* timeline);

/* Whether the output has left its course since the last call. */
gboolean timeline_take_jump(Timeline* timeline);
