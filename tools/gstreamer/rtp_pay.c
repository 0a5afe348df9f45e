/* rtpbearingpay. */
#include "tools/gstreamer/rtp.h"

G_DECLARE_FINAL_TYPE(GstRtpBearingPay, gst_rtp_bearing_pay, GST, RTP_BEARING_PAY, GstRTPBasePayload)

struct _GstRtpBearingPay { /* NOLINT(bugprone-reserved-identifier): GObject's name */
  GstRTPBasePayload parent;
  bearing_format format; /* of the last key packet */
  gint64 time;           /* of the last packet's first frame, trimmed or not */
  guint64 position;      /* the same in frames, or GST_BUFFER_OFFSET_NONE before the first */
};

G_DEFINE_TYPE(GstRtpBearingPay, gst_rtp_bearing_pay, GST_TYPE_RTP_BASE_PAYLOAD)

static void restart(GstRtpBearingPay* self) {
  self->format = (bearing_format){.size = sizeof self->format};
  self->position = GST_BUFFER_OFFSET_NONE;
}

/* RTP time moves in whole blocks, however the buffers' times are trimmed or rounded. */
static void advance(GstRtpBearingPay* self, GstBuffer* packet, Trim trim) {
  const gint64 block = time_of_frames(self->format.block_frames);
  const gint64 time = GST_BUFFER_PTS_IS_VALID(packet)
                          ? (gint64)GST_BUFFER_PTS(packet) - time_of_frames(trim.start)
                          : self->time + block;
  const gint64 blocks = MAX((time - self->time + block / 2) / block, 1);
  self->position = self->position == GST_BUFFER_OFFSET_NONE
                       ? 0
                       : self->position + blocks * self->format.block_frames;
  self->time = time;
}

static GstBuffer* make_fragment(GstRtpBearingPay* self, GstBuffer* packet, gsize offset, gsize size,
                                int end_trim) {
  const gboolean first = offset == 0, last = offset + size == gst_buffer_get_size(packet);
  const gboolean trimmed = last && end_trim > 0;
  GstBuffer* out = gst_rtp_base_payload_allocate_output_buffer(
      GST_RTP_BASE_PAYLOAD(self), trimmed ? kRtpTrimmedHeaderBytes : kRtpPlainHeaderBytes, 0, 0);
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  gst_rtp_buffer_map(out, GST_MAP_WRITE, &rtp);
  guint8* header = gst_rtp_buffer_get_payload(&rtp);
  header[0] = (first ? kRtpFirst : 0) | (last ? kRtpLast : 0) | (trimmed ? kRtpTrimmed : 0);
  if (trimmed) GST_WRITE_UINT16_BE(header + 1, end_trim);
  gst_rtp_buffer_set_marker(&rtp, first && self->position == 0);
  gst_rtp_buffer_unmap(&rtp);
  gst_buffer_copy_into(out, packet, GST_BUFFER_COPY_MEMORY, offset, size);
  GST_BUFFER_PTS(out) = GST_BUFFER_PTS(packet);
  GST_BUFFER_DURATION(out) = GST_BUFFER_DURATION(packet);
  GST_BUFFER_OFFSET(out) = self->position; /* the base class makes the RTP time of it */
  return out;
}

static GstFlowReturn handle_buffer(GstRTPBasePayload* base, GstBuffer* buffer) {
  GstRtpBearingPay* self = GST_RTP_BEARING_PAY(base);
  g_autoptr(GstBuffer) packet = buffer;
  if (is_opus_header(packet)) return GST_FLOW_OK;
  const bearing_result result = get_packet_format(packet, &self->format);
  if (self->format.block_frames == 0) { /* a receiver could do nothing with it */
    if (result == BEARING_AGAIN) return GST_FLOW_OK;
    GST_ELEMENT_ERROR(self, STREAM, WRONG_TYPE, ("%s", bearing_last_error()), (NULL));
    return GST_FLOW_ERROR;
  }
  const Trim trim = trim_of(packet, self->format.block_frames);
  advance(self, packet, trim);

  const gsize size = gst_buffer_get_size(packet);
  const gsize room = gst_rtp_buffer_calc_payload_len(GST_RTP_BASE_PAYLOAD_MTU(base), 0, 0) -
                     kRtpTrimmedHeaderBytes;
  GstFlowReturn flow = GST_FLOW_OK;
  for (gsize offset = 0; offset < size && flow == GST_FLOW_OK; offset += room) {
    flow = gst_rtp_base_payload_push(
        base, make_fragment(self, packet, offset, MIN(room, size - offset), trim.end));
  }
  return flow;
}

static gboolean set_caps(GstRTPBasePayload* base, G_GNUC_UNUSED GstCaps* caps) {
  gst_rtp_base_payload_set_options(base, "audio", TRUE, "BEARING", BEARING_SAMPLE_RATE);
  return gst_rtp_base_payload_set_outcaps(base, NULL);
}

static gboolean sink_event(GstRTPBasePayload* base, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) restart(GST_RTP_BEARING_PAY(base));
  return GST_RTP_BASE_PAYLOAD_CLASS(gst_rtp_bearing_pay_parent_class)->sink_event(base, event);
}

static void gst_rtp_bearing_pay_init(GstRtpBearingPay* self) { restart(self); }

static void gst_rtp_bearing_pay_class_init(GstRtpBearingPayClass* klass) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  add_pad_templates(element_class, BEARING_SINK_CAPS,
                    BEARING_RTP_CAPS ", payload = (int) [96, 127]");
  gst_element_class_set_static_metadata(element_class, "RTP bearing payloader",
                                        "Codec/Payloader/Network/RTP",
                                        "Puts bearing packets into RTP packets", BEARING_AUTHOR);
  GstRTPBasePayloadClass* base_class = GST_RTP_BASE_PAYLOAD_CLASS(klass);
  base_class->set_caps = set_caps;
  base_class->handle_buffer = handle_buffer;
  base_class->sink_event = sink_event;
}
