/* rtpbearingdepay. It needs its packets in order, as rtpjitterbuffer gives them. */
#include "tools/gstreamer/rtp.h"

/* 61440 bytes for each of the most Opus streams that a packet can have (spec 3.1). */
static const gsize kMaxPacketBytes = (gsize)61440 * 18;

G_DECLARE_FINAL_TYPE(GstRtpBearingDepay, gst_rtp_bearing_depay, GST, RTP_BEARING_DEPAY,
                     GstRTPBaseDepayload)

struct _GstRtpBearingDepay { /* NOLINT(bugprone-reserved-identifier): GObject's name */
  GstRTPBaseDepayload parent;
  GstBuffer* packet; /* the fragments so far, if none is missing */
  guint32 rtp_time;
  guint16 next_number;
};

G_DEFINE_TYPE(GstRtpBearingDepay, gst_rtp_bearing_depay, GST_TYPE_RTP_BASE_DEPAYLOAD)

static GstBuffer* process(GstRTPBaseDepayload* base, GstRTPBuffer* rtp) {
  GstRtpBearingDepay* self = GST_RTP_BEARING_DEPAY(base);
  const guint8* header = gst_rtp_buffer_get_payload(rtp);
  const guint size = gst_rtp_buffer_get_payload_len(rtp);
  const guint8 flags = size > 0 ? header[0] : 0;
  const guint header_bytes = flags & kRtpTrimmed ? kRtpTrimmedHeaderBytes : kRtpPlainHeaderBytes;
  const gboolean follows = self->packet != NULL &&
                           gst_rtp_buffer_get_seq(rtp) == self->next_number &&
                           gst_rtp_buffer_get_timestamp(rtp) == self->rtp_time &&
                           gst_buffer_get_size(self->packet) + size <= kMaxPacketBytes;
  self->next_number = gst_rtp_buffer_get_seq(rtp) + 1;
  self->rtp_time = gst_rtp_buffer_get_timestamp(rtp);
  if (!follows || flags & kRtpFirst || size <= header_bytes) gst_clear_buffer(&self->packet);
  if (size <= header_bytes) return NULL;
  if (flags & kRtpFirst) self->packet = gst_buffer_new();
  if (self->packet == NULL) return NULL;

  self->packet =
      gst_buffer_append(self->packet, gst_rtp_buffer_get_payload_subbuffer(rtp, header_bytes, -1));
  if (!(flags & kRtpLast)) return NULL;
  if (flags & kRtpTrimmed) {
    gst_buffer_add_audio_clipping_meta(self->packet, GST_FORMAT_DEFAULT, 0,
                                       GST_READ_UINT16_BE(header + 1));
  }
  return g_steal_pointer(&self->packet);
}

static gboolean set_caps(GstRTPBaseDepayload* base, G_GNUC_UNUSED GstCaps* rtp_caps) {
  g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(BEARING_BARE_CAPS);
  base->clock_rate = BEARING_SAMPLE_RATE;
  return gst_pad_set_caps(GST_RTP_BASE_DEPAYLOAD_SRCPAD(base), caps);
}

static void finalize(GObject* object) {
  gst_clear_buffer(&GST_RTP_BEARING_DEPAY(object)->packet);
  G_OBJECT_CLASS(gst_rtp_bearing_depay_parent_class)->finalize(object);
}

static void gst_rtp_bearing_depay_init(G_GNUC_UNUSED GstRtpBearingDepay* self) {}

static void gst_rtp_bearing_depay_class_init(GstRtpBearingDepayClass* klass) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  add_pad_templates(element_class, BEARING_RTP_CAPS, BEARING_BARE_CAPS);
  gst_element_class_set_static_metadata(element_class, "RTP bearing depayloader",
                                        "Codec/Depayloader/Network/RTP",
                                        "Takes bearing packets out of RTP packets", BEARING_AUTHOR);
  G_OBJECT_CLASS(klass)->finalize = finalize;
  GstRTPBaseDepayloadClass* base_class = GST_RTP_BASE_DEPAYLOAD_CLASS(klass);
  base_class->set_caps = set_caps;
  base_class->process_rtp_packet = process;
}
