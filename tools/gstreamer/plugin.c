#include "tools/gstreamer/elements.h"

void add_pad_templates(GstElementClass* element_class, const char* sink_caps,
                       const char* src_caps) {
  g_autoptr(GstCaps) sink = gst_caps_from_string(sink_caps);
  g_autoptr(GstCaps) src = gst_caps_from_string(src_caps);
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, sink));
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, src));
}

gboolean is_opus_header(GstBuffer* buffer) {
  return gst_buffer_memcmp(buffer, 0, "OpusHead", 8) == 0 ||
         gst_buffer_memcmp(buffer, 0, "OpusTags", 8) == 0;
}

bearing_result get_packet_format(GstBuffer* packet, bearing_format* format) {
  GstMapInfo map;
  if (!gst_buffer_map(packet, &map, GST_MAP_READ)) return BEARING_ERROR_MEMORY;
  const bearing_result result = bearing_packet_get_format(map.data, map.size, format);
  gst_buffer_unmap(packet, &map);
  return result;
}

Trim trim_of(GstBuffer* packet, int block_frames) {
  const GstAudioClippingMeta* meta = gst_buffer_get_audio_clipping_meta(packet);
  if (meta == NULL || meta->format != GST_FORMAT_DEFAULT) return (Trim){0, 0};
  const guint64 block = block_frames;
  return (Trim){(int)MIN(meta->start, block), (int)MIN(meta->end, block)};
}

gint64 time_of_frames(gint64 frames) { return frames * GST_SECOND / BEARING_SAMPLE_RATE; }

static gboolean register_elements(GstPlugin* plugin) {
  return gst_element_register(plugin, "bearingdec", GST_RANK_PRIMARY + 1,
                              gst_bearing_dec_get_type()) &&
         gst_element_register(plugin, "bearingenc", GST_RANK_NONE, gst_bearing_enc_get_type()) &&
         gst_element_register(plugin, "rtpbearingpay", GST_RANK_NONE,
                              gst_rtp_bearing_pay_get_type()) &&
         gst_element_register(plugin, "rtpbearingdepay", GST_RANK_SECONDARY,
                              gst_rtp_bearing_depay_get_type());
}

#define PACKAGE "bearing"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, bearing, "bearing spatial audio",
                  register_elements, BEARING_VERSION, "BSD", PACKAGE, "Unknown package origin")
