#include "tools/gstreamer/upstream.h"

#include <string.h>

static GstElement* find_demuxer(GstPad* sink) {
  g_autoptr(GstPad) src = gst_pad_get_peer(sink);
  if (src == NULL) return NULL;
  g_autoptr(GstElement) element = gst_pad_get_parent_element(src);
  const char* kind =
      element != NULL ? gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS) : NULL;
  if (kind != NULL && strstr(kind, "Demux") != NULL) return g_steal_pointer(&element);
  g_autoptr(GstPad) before = gst_pad_get_single_internal_link(src);
  return before != NULL ? find_demuxer(before) : NULL;
}

gboolean is_only_stream(GstPad* sink) {
  g_autoptr(GstElement) demuxer = find_demuxer(sink);
  return demuxer == NULL || demuxer->numsrcpads == 1;
}

gboolean is_ogg_file(GstPad* sink) {
  g_autoptr(GstElement) demuxer = find_demuxer(sink);
  if (demuxer == NULL || strcmp(G_OBJECT_TYPE_NAME(demuxer), "GstOggDemux") != 0) return FALSE;
  g_autoptr(GstPad) bytes = gst_element_get_static_pad(demuxer, "sink");
  g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_BYTES);
  gboolean seekable = FALSE;
  if (gst_pad_peer_query(bytes, query)) gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
  return seekable;
}
