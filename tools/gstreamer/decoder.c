/* bearingdec. Caps cannot tell a bearing stream from other Opus of its mapping family, so this bin
 * outranks opusdec, looks at the first packet, and hands what is not ours to opusdec after all. */
#include "tools/gstreamer/elements.h"
#include "tools/gstreamer/properties.h"
#include "tools/gstreamer/renderer.h"

G_DECLARE_FINAL_TYPE(GstBearingDec, gst_bearing_dec, GST, BEARING_DEC, GstBin)

struct _GstBearingDec { /* NOLINT(bugprone-reserved-identifier): GObject's name */
  GstBin parent;
  GstPad *sink, *src;
  GstElement *renderer, *opusdec;
  GstElement* linked;
  gboolean chosen; /* for the present stream */
};

G_DEFINE_TYPE(GstBearingDec, gst_bearing_dec, GST_TYPE_BIN)

static void link_child(GstBearingDec* self, GstElement* child) {
  if (child == self->linked) return;
  g_autoptr(GstPad) sink = gst_element_get_static_pad(child, "sink");
  g_autoptr(GstPad) src = gst_element_get_static_pad(child, "src");
  gst_ghost_pad_set_target(GST_GHOST_PAD(self->src), src);
  gst_ghost_pad_set_target(GST_GHOST_PAD(self->sink), sink);
  self->linked = child;
}

static gboolean is_plain_opus(GstBuffer* packet) {
  bearing_format format = {.size = sizeof format};
  return get_packet_format(packet, &format) == BEARING_ERROR_STREAM;
}

static GstPadProbeReturn choose_child(G_GNUC_UNUSED GstPad* pad, GstPadProbeInfo* info,
                                      gpointer user) {
  GstBearingDec* self = user;
  if (info->type & GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM) {
    if (GST_EVENT_TYPE(info->data) == GST_EVENT_STREAM_START) self->chosen = FALSE;
  } else if (!self->chosen && !is_opus_header(info->data)) {
    const gboolean plain = self->opusdec != NULL && is_plain_opus(info->data);
    link_child(self, plain ? self->opusdec : self->renderer);
    self->chosen = TRUE;
  }
  return GST_PAD_PROBE_OK;
}

static GstPad* add_pad(GstBearingDec* self, const char* name) {
  GstPad* pad = gst_ghost_pad_new_no_target_from_template(
      name, gst_element_get_pad_template(GST_ELEMENT(self), name));
  gst_element_add_pad(GST_ELEMENT(self), pad);
  return pad;
}

static void gst_bearing_dec_init(GstBearingDec* self) {
  self->sink = add_pad(self, "sink");
  self->src = add_pad(self, "src");
  self->renderer = g_object_new(gst_bearing_renderer_get_type(), NULL);
  gst_bin_add(GST_BIN(self), self->renderer);
  self->opusdec = gst_element_factory_make("opusdec", NULL);
  if (self->opusdec != NULL) gst_bin_add(GST_BIN(self), self->opusdec);
  link_child(self, self->renderer);
  gst_pad_add_probe(self->sink, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                    choose_child, self, NULL);
}

static void set_property(GObject* object, G_GNUC_UNUSED guint id, const GValue* value,
                         GParamSpec* spec) {
  g_object_set_property(G_OBJECT(GST_BEARING_DEC(object)->renderer), spec->name, value);
}

static void get_property(GObject* object, G_GNUC_UNUSED guint id, GValue* value, GParamSpec* spec) {
  g_object_get_property(G_OBJECT(GST_BEARING_DEC(object)->renderer), spec->name, value);
}

static void gst_bearing_dec_class_init(GstBearingDecClass* klass) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  add_pad_templates(element_class, BEARING_SINK_CAPS, "audio/x-raw");
  gst_element_class_set_static_metadata(element_class, "bearing decoder", "Codec/Decoder/Audio",
                                        "Renders bearing spatial audio", BEARING_AUTHOR);
  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  install_bearing_properties(object_class);
}
