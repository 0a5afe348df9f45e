#include "tools/gstreamer/ogg_times.h"

/* A page lasts about a second. */
static const guint kMaxPacketsPerPage = 64;

/* Times cannot be negative, so what lies before zero is marked as trimmed. */
static GstBuffer* place(GstBuffer* packet, gint64 start, int end_trim, int block_frames) {
  packet = gst_buffer_make_writable(packet);
  GstAudioClippingMeta* old = gst_buffer_get_audio_clipping_meta(packet);
  if (old != NULL) gst_buffer_remove_meta(packet, &old->meta);
  const guint64 early = GST_CLOCK_TIME_TO_FRAMES(MAX(-start, 0), BEARING_SAMPLE_RATE);
  gst_buffer_add_audio_clipping_meta(packet, GST_FORMAT_DEFAULT, early, end_trim);
  GST_BUFFER_PTS(packet) = MAX(start, 0);
  GST_BUFFER_DURATION(packet) = time_of_frames(block_frames);
  return packet;
}

gboolean settle_ogg_times(GQueue* packets, int block_frames) {
  GstBuffer *oldest = g_queue_peek_head(packets), *newest = g_queue_peek_tail(packets);
  const gint64 count = packets->length;
  /* The end offset is the granule position. */
  gint64 shift = (gint64)(GST_BUFFER_OFFSET_END(newest) - GST_BUFFER_OFFSET_END(oldest)) -
                 (count - 1) * block_frames;
  if (shift == 0) return packets->length >= kMaxPacketsPerPage;
  if (trim_of(newest, block_frames).end > 0 || shift > G_MAXINT || shift < G_MININT) return TRUE;

  /* What is lost is whole packets; the rest is the end trim. Only a link's last packet is
   * stretched over the gap. */
  const gboolean last =
      (gint64)GST_BUFFER_DURATION(newest) > time_of_frames(block_frames + block_frames / 2);
  const int end_trim =
      last && shift > 0 ? (int)((block_frames - shift % block_frames) % block_frames) : 0;
  shift += end_trim - trim_of(oldest, block_frames).start;
  const gint64 start = (gint64)GST_BUFFER_PTS(oldest);
  for (GList* link = packets->head; link != NULL; link = link->next, shift += block_frames) {
    link->data = place(link->data, start + time_of_frames(shift), link->next == NULL ? end_trim : 0,
                       block_frames);
  }
  return TRUE;
}
