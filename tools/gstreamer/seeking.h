/* Demuxers know nothing of key packets. So they are sent further back than was asked, and the
 * segment with which they answer is cut to the target, to which the output is clipped. */
#pragma once

#include <gst/gst.h>

typedef struct {
  guint32 number;
  GstClockTime target;
} Seek;

/* Each takes an event, and gives it or another in its place. */
GstEvent* add_pre_roll(Seek* seek, GstEvent* seek_event);
GstEvent* cut_pre_roll(const Seek* seek, GstEvent* segment_event);
