#include "tools/gstreamer/renderer.h"

#include <bearing/bearing.h>
#include <gst/audio/audio.h>

#include "tools/gstreamer/properties.h"

/* A seek starts this early, to meet a key packet and then let Opus settle. */
static const GstClockTime kPreRoll = 1400 * GST_MSECOND;

/* Key packets come at least once a second, but the first few may be lost. */
static const guint kMaxPacketsBeforeKey = 250;

struct _GstBearingRenderer { /* NOLINT(bugprone-reserved-identifier): GObject's name */
  GstAudioDecoder parent;

  /* Under the object lock. */
  char *target, *sofa;
  float numbers[PROP_END];
  float header_gain_db;
  bearing_decoder* decoder; /* only the streaming thread changes it */
  guint32 seek_number;
  GstClockTime seek_target;

  bearing_output* output;
  bearing_format format;
  gsize pre_skip_left; /* demuxers mark it only in streams that start at zero */
  GQueue waiting;      /* packets before the first key packet */
};

G_DEFINE_TYPE(GstBearingRenderer, gst_bearing_renderer, GST_TYPE_AUDIO_DECODER)

gboolean is_opus_header(GstBuffer* buffer) {
  return gst_buffer_memcmp(buffer, 0, "OpusHead", 8) == 0 ||
         gst_buffer_memcmp(buffer, 0, "OpusTags", 8) == 0;
}

/* Call with the object lock. */
static void update_controls(GstBearingRenderer* self) {
  if (self->decoder == NULL) return;
  const float* numbers = self->numbers;
  bearing_pose pose = {.size = sizeof pose,
                       .position_m = {numbers[PROP_X], numbers[PROP_Y], numbers[PROP_Z]}};
  bearing_pose_turn(&pose, numbers[PROP_YAW], numbers[PROP_PITCH], numbers[PROP_ROLL]);
  bearing_set_pose(bearing_decoder_controls(self->decoder), &pose);
  const bearing_mix mix = {.size = sizeof mix,
                           .gain_db = numbers[PROP_GAIN] + self->header_gain_db,
                           .balance = numbers[PROP_BALANCE]};
  bearing_set_mix(bearing_decoder_controls(self->decoder), &mix);
}

static void replace_decoder(GstBearingRenderer* self, bearing_decoder* decoder) {
  GST_OBJECT_LOCK(self);
  bearing_decoder_destroy(self->decoder);
  self->decoder = decoder;
  update_controls(self);
  GST_OBJECT_UNLOCK(self);
}

static void drop_waiting(GstBearingRenderer* self) {
  g_queue_clear_full(&self->waiting, (GDestroyNotify)gst_buffer_unref);
}

/* GStreamer orders the loudspeakers of our layouts as WAV does. */
static gboolean set_output_format(GstBearingRenderer* self) {
#define AT(name) GST_AUDIO_CHANNEL_POSITION_##name
  static const GstAudioChannelPosition kByWavBit[] = {AT(FRONT_LEFT),
                                                      AT(FRONT_RIGHT),
                                                      AT(FRONT_CENTER),
                                                      AT(LFE1),
                                                      AT(REAR_LEFT),
                                                      AT(REAR_RIGHT),
                                                      AT(FRONT_LEFT_OF_CENTER),
                                                      AT(FRONT_RIGHT_OF_CENTER),
                                                      AT(REAR_CENTER),
                                                      AT(SIDE_LEFT),
                                                      AT(SIDE_RIGHT),
                                                      AT(TOP_CENTER),
                                                      AT(TOP_FRONT_LEFT),
                                                      AT(TOP_FRONT_CENTER),
                                                      AT(TOP_FRONT_RIGHT),
                                                      AT(TOP_REAR_LEFT),
                                                      AT(TOP_REAR_CENTER),
                                                      AT(TOP_REAR_RIGHT)};
#undef AT
  GstAudioChannelPosition positions[64];
  const int channels = bearing_decoder_channels(self->decoder);
  const uint32_t mask = bearing_output_channel_mask(self->output);
  int named = 0;
  for (guint bit = 0; bit < G_N_ELEMENTS(kByWavBit); ++bit) {
    if (mask >> bit & 1) positions[named++] = kByWavBit[bit];
  }
  const gboolean positioned =
      named == channels && gst_audio_check_valid_channel_positions(positions, channels, TRUE);
  GstAudioInfo info;
  gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_F32, BEARING_SAMPLE_RATE, channels,
                            positioned ? positions : NULL);
  return gst_audio_decoder_set_output_format(GST_AUDIO_DECODER(self), &info);
}

/* Makes a decoder if the packet is the key packet of a new format. */
static GstFlowReturn follow_format(GstBearingRenderer* self, GstBuffer* packet) {
  GstMapInfo in;
  if (!gst_buffer_map(packet, &in, GST_MAP_READ)) return GST_FLOW_ERROR;
  bearing_decoder* decoder = NULL;
  bearing_result result = BEARING_OK;
  if (self->decoder == NULL || bearing_decoder_must_change(self->decoder, in.data, in.size) == 1) {
    result = bearing_decoder_create(in.data, in.size, self->output, &decoder);
  }
  if (decoder != NULL) bearing_packet_get_format(in.data, in.size, &self->format);
  gst_buffer_unmap(packet, &in);

  if (decoder != NULL) {
    self->pre_skip_left = self->format.pre_skip_frames;
    replace_decoder(self, decoder);
    return set_output_format(self) ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
  }
  if (self->decoder == NULL && self->waiting.length >= kMaxPacketsBeforeKey) {
    GST_ELEMENT_ERROR(self, STREAM, DECODE,
                      ("%s", result == BEARING_AGAIN ? "no key packet" : bearing_last_error()),
                      (NULL));
    return GST_FLOW_ERROR;
  }
  return GST_FLOW_OK;
}

/* An empty packet is a lost one. The demuxer says how much is pre-skip or end trim. */
static GstFlowReturn render(GstBearingRenderer* self, GstBuffer* packet) {
  GstAudioDecoder* base = GST_AUDIO_DECODER(self);
  GstMapInfo map;
  if (!gst_buffer_map(packet, &map, GST_MAP_READ)) return GST_FLOW_ERROR;
  bearing_decoder_send(self->decoder, map.size > 0 ? map.data : NULL, map.size);
  gst_buffer_unmap(packet, &map);

  const gsize frames = self->format.block_frames;
  const gsize frame_bytes = bearing_decoder_channels(self->decoder) * sizeof(float);
  GstBuffer* out = gst_audio_decoder_allocate_output_buffer(base, frames * frame_bytes);
  if (!gst_buffer_map(out, &map, GST_MAP_WRITE)) {
    gst_buffer_unref(out);
    return GST_FLOW_ERROR;
  }
  bearing_decoder_read(self->decoder, (float*)map.data, map.size / sizeof(float));
  gst_buffer_unmap(out, &map);

  const GstAudioClippingMeta* clip = gst_buffer_get_audio_clipping_meta(packet);
  const gboolean clipped = clip != NULL && clip->format == GST_FORMAT_DEFAULT;
  const gsize skip = MIN(MAX(clipped ? clip->start : 0, self->pre_skip_left), frames);
  const gsize kept = frames - skip - MIN(clipped ? clip->end : 0, frames - skip);
  self->pre_skip_left -= MIN(self->pre_skip_left, frames);
  gst_buffer_resize(out, (gssize)(skip * frame_bytes), (gssize)(kept * frame_bytes));
  if (kept == 0) gst_clear_buffer(&out);
  return gst_audio_decoder_finish_frame(base, out, 1);
}

static GstFlowReturn handle_frame(GstAudioDecoder* base, GstBuffer* packet) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(base);
  if (packet == NULL) return GST_FLOW_OK;
  if (is_opus_header(packet)) return gst_audio_decoder_finish_frame(base, NULL, 1);
  GstFlowReturn flow = follow_format(self, packet);
  g_queue_push_tail(&self->waiting, gst_buffer_ref(packet));
  while (flow == GST_FLOW_OK && self->decoder != NULL && self->waiting.length > 0) {
    GstBuffer* oldest = g_queue_pop_head(&self->waiting);
    flow = render(self, oldest);
    gst_buffer_unref(oldest);
  }
  return flow;
}

static gboolean set_format(GstAudioDecoder* base, GstCaps* caps) {
  enum { kGainOffset = 16 }; /* in OpusHead, in 1/256 dB */
  GstBearingRenderer* self = GST_BEARING_RENDERER(base);
  const GValue* headers = gst_structure_get_value(gst_caps_get_structure(caps, 0), "streamheader");
  guint8 gain[2] = {0, 0};
  if (headers != NULL && GST_VALUE_HOLDS_ARRAY(headers) && gst_value_array_get_size(headers) > 0) {
    GstBuffer* head = gst_value_get_buffer(gst_value_array_get_value(headers, 0));
    gst_buffer_extract(head, kGainOffset, gain, sizeof gain);
  }
  GST_OBJECT_LOCK(self);
  self->header_gain_db = (float)(gint16)GST_READ_UINT16_LE(gain) / 256;
  update_controls(self);
  GST_OBJECT_UNLOCK(self);
  return TRUE;
}

static void flush(GstAudioDecoder* base, G_GNUC_UNUSED gboolean hard) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(base);
  drop_waiting(self);
  if (self->decoder != NULL) bearing_decoder_reset(self->decoder);
}

/* Demuxers know nothing of key packets, so they are sent further back than was asked... */
static gboolean src_event(GstAudioDecoder* base, GstEvent* event) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(base);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK) {
    gdouble rate = 0;
    GstFormat format;
    GstSeekFlags flags;
    GstSeekType start_type, stop_type;
    gint64 start = 0, stop = 0;
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
    if (rate > 0 && format == GST_FORMAT_TIME && start_type == GST_SEEK_TYPE_SET && start > 0) {
      const guint32 number = gst_event_get_seqnum(event);
      GST_OBJECT_LOCK(self);
      self->seek_number = number;
      self->seek_target = start;
      GST_OBJECT_UNLOCK(self);
      gst_event_unref(event);
      flags &= ~(GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_NEAREST);
      event = gst_event_new_seek(rate, format, flags | GST_SEEK_FLAG_ACCURATE, start_type,
                                 MAX(start - (gint64)kPreRoll, 0), stop_type, stop);
      gst_event_set_seqnum(event, number);
    }
  }
  return GST_AUDIO_DECODER_CLASS(gst_bearing_renderer_parent_class)->src_event(base, event);
}

/* ...and their segment is cut back to the target, to which the base class clips the output. */
static gboolean sink_event(GstAudioDecoder* base, GstEvent* event) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(base);
  GST_OBJECT_LOCK(self);
  const guint32 number = self->seek_number;
  const GstClockTime target = self->seek_target;
  GST_OBJECT_UNLOCK(self);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT && gst_event_get_seqnum(event) == number) {
    GstSegment segment;
    gst_event_copy_segment(event, &segment);
    if (segment.format == GST_FORMAT_TIME && segment.time < target) {
      segment.start = MIN(segment.start + target - segment.time, segment.stop);
      segment.position = segment.start;
      segment.time = target;
      gst_event_unref(event);
      event = gst_event_new_segment(&segment);
      gst_event_set_seqnum(event, number);
    }
  }
  return GST_AUDIO_DECODER_CLASS(gst_bearing_renderer_parent_class)->sink_event(base, event);
}

static gboolean start(GstAudioDecoder* base) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(base);
  GST_OBJECT_LOCK(self);
  const bearing_output_settings settings = {
      .size = sizeof settings, .target = self->target, .sofa = self->sofa};
  const bearing_result result = bearing_output_create(&settings, &self->output);
  GST_OBJECT_UNLOCK(self);
  if (result != BEARING_OK) {
    GST_ELEMENT_ERROR(self, RESOURCE, SETTINGS, ("%s", bearing_last_error()), (NULL));
  }
  return result == BEARING_OK;
}

static gboolean stop(GstAudioDecoder* base) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(base);
  drop_waiting(self);
  replace_decoder(self, NULL);
  g_clear_pointer(&self->output, bearing_output_destroy);
  return TRUE;
}

static void set_property(GObject* object, guint id, const GValue* value,
                         G_GNUC_UNUSED GParamSpec* spec) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(object);
  GST_OBJECT_LOCK(self);
  if (id == PROP_TARGET || id == PROP_SOFA) {
    char** text = id == PROP_TARGET ? &self->target : &self->sofa;
    g_free(*text);
    *text = g_value_dup_string(value);
  } else {
    self->numbers[id] = g_value_get_float(value);
    update_controls(self);
  }
  GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject* object, guint id, GValue* value, G_GNUC_UNUSED GParamSpec* spec) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(object);
  GST_OBJECT_LOCK(self);
  if (id == PROP_TARGET || id == PROP_SOFA) {
    g_value_set_string(value, id == PROP_TARGET ? self->target : self->sofa);
  } else {
    g_value_set_float(value, self->numbers[id]);
  }
  GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject* object) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(object);
  g_free(self->target);
  g_free(self->sofa);
  G_OBJECT_CLASS(gst_bearing_renderer_parent_class)->finalize(object);
}

static void gst_bearing_renderer_init(GstBearingRenderer* self) {
  self->target = g_strdup("binaural");
  self->format.size = sizeof self->format;
  gst_audio_decoder_set_needs_format(GST_AUDIO_DECODER(self), TRUE);
  gst_audio_decoder_set_use_default_pad_acceptcaps(GST_AUDIO_DECODER(self), TRUE);
  GST_PAD_SET_ACCEPT_TEMPLATE(GST_AUDIO_DECODER_SINK_PAD(self));
}

/* The output's channels have nothing to do with those of the input. */
static GstCaps* getcaps(GstAudioDecoder* base, GstCaps* filter) {
  g_autoptr(GstCaps) caps = gst_pad_get_pad_template_caps(GST_AUDIO_DECODER_SINK_PAD(base));
  return filter != NULL ? gst_caps_intersect(filter, caps) : gst_caps_ref(caps);
}

static void gst_bearing_renderer_class_init(GstBearingRendererClass* klass) {
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                                                             GST_STATIC_CAPS(BEARING_SINK_CAPS));
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE(
      "src", GST_PAD_SRC, GST_PAD_ALWAYS,
      GST_STATIC_CAPS(
          "audio/x-raw, layout = interleaved, rate = 48000, format = " GST_AUDIO_NE(F32)));
  gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &sink);
  gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &src);

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_bearing_properties(object_class);

  GstAudioDecoderClass* base_class = GST_AUDIO_DECODER_CLASS(klass);
  base_class->start = start;
  base_class->stop = stop;
  base_class->getcaps = getcaps;
  base_class->set_format = set_format;
  base_class->handle_frame = handle_frame;
  base_class->flush = flush;
  base_class->src_event = src_event;
  base_class->sink_event = sink_event;
}
