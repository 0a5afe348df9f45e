#include "tools/gstreamer/seeking.h"

/* To meet a key packet, and then let Opus settle. */
static const gint64 kPreRoll = 1400 * GST_MSECOND;

GstEvent* add_pre_roll(Seek* seek, GstEvent* seek_event) {
  gdouble rate = 0;
  GstFormat format;
  GstSeekFlags flags;
  GstSeekType start_type, stop_type;
  gint64 start = 0, stop = 0;
  gst_event_parse_seek(seek_event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (rate <= 0 || format != GST_FORMAT_TIME || start_type != GST_SEEK_TYPE_SET || start <= 0) {
    return seek_event;
  }
  *seek = (Seek){gst_event_get_seqnum(seek_event), start};
  gst_event_unref(seek_event);
  flags &= ~(GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_NEAREST);
  GstEvent* earlier = gst_event_new_seek(rate, format, flags | GST_SEEK_FLAG_ACCURATE, start_type,
                                         MAX(start - kPreRoll, 0), stop_type, stop);
  gst_event_set_seqnum(earlier, seek->number);
  return earlier;
}

GstEvent* cut_pre_roll(const Seek* seek, GstEvent* segment_event) {
  GstSegment segment;
  gst_event_copy_segment(segment_event, &segment);
  if (gst_event_get_seqnum(segment_event) != seek->number || segment.format != GST_FORMAT_TIME ||
      segment.time >= seek->target) {
    return segment_event;
  }
  segment.start = MIN(segment.start + seek->target - segment.time, segment.stop);
  segment.position = segment.start;
  segment.time = seek->target;
  gst_event_unref(segment_event);
  GstEvent* cut = gst_event_new_segment(&segment);
  gst_event_set_seqnum(cut, seek->number);
  return cut;
}
