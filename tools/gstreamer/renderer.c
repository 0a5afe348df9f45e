#include "tools/gstreamer/renderer.h"

#include "tools/gstreamer/channels.h"
#include "tools/gstreamer/ogg_times.h"
#include "tools/gstreamer/properties.h"
#include "tools/gstreamer/seeking.h"
#include "tools/gstreamer/timeline.h"
#include "tools/gstreamer/upstream.h"

/* Key packets come at least once a second, but the first few may be lost. */
static const guint kMaxPacketsBeforeKey = 250;

struct _GstBearingRenderer { /* NOLINT(bugprone-reserved-identifier): GObject's name */
  GstElement parent;
  GstPad *sink, *src;

  /* Under the object lock. */
  char *target, *sofa;
  float numbers[PROP_END];
  float header_gain_db;
  bearing_decoder* decoder; /* only the streaming thread changes it, and `format` */
  bearing_format format;
  Seek seek;

  bearing_output* output;
  int header_pre_skip; /* -1 if the caps have no OpusHead */
  GstSegment segment;
  Timeline timeline;
  GQueue waiting; /* packets before the first key packet, or while their times are in doubt */
  gboolean in_doubt;
  GQueue held; /* events that must follow the first caps */
};

G_DEFINE_TYPE(GstBearingRenderer, gst_bearing_renderer, GST_TYPE_ELEMENT)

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

static void clear_queue(GQueue* queue) {
  g_queue_clear_full(queue, (GDestroyNotify)gst_mini_object_unref);
}

static void set_output_caps(GstBearingRenderer* self, int channels) {
  g_autoptr(GstCaps) caps = make_output_caps(channels, bearing_output_channel_mask(self->output));
  gst_pad_set_caps(self->src, caps);
  while (self->held.length > 0) gst_pad_push_event(self->src, g_queue_pop_head(&self->held));
}

/* Decodes a packet, or conceals a block if there is none, and pushes what is heard of it. */
static GstFlowReturn render(GstBearingRenderer* self, GstBuffer* packet, const bearing_block* block,
                            GstClockTime time) {
  GstMapInfo map = GST_MAP_INFO_INIT;
  if (packet != NULL && !gst_buffer_map(packet, &map, GST_MAP_READ)) return GST_FLOW_ERROR;
  bearing_decoder_send(self->decoder, map.size > 0 ? map.data : NULL, map.size);
  if (packet != NULL) gst_buffer_unmap(packet, &map);

  const int channels = bearing_decoder_channels(self->decoder);
  const gsize count = (gsize)self->format.block_frames * channels, frame = channels * sizeof(float);
  float* samples = g_new(float, count);
  bearing_decoder_read(self->decoder, samples, count);
  GstBuffer* out =
      gst_buffer_new_wrapped_full(0, samples, count * sizeof(float), block->skip * frame,
                                  block->frames * frame, samples, g_free);
  GST_BUFFER_PTS(out) = time;
  GST_BUFFER_DURATION(out) = time_of_frames(block->frames);
  if (block->frames == 0) {
    gst_buffer_unref(out);
    return GST_FLOW_OK;
  }
  out = gst_audio_buffer_clip(out, &self->segment, BEARING_SAMPLE_RATE, (int)frame);
  if (out == NULL)
    return time >= self->segment.stop && self->segment.rate > 0 ? GST_FLOW_EOS : GST_FLOW_OK;
  if (self->timeline.jumped) GST_BUFFER_FLAG_SET(out, GST_BUFFER_FLAG_DISCONT);
  self->timeline.jumped = FALSE;
  return gst_pad_push(self->src, out);
}

/* Plays the blocks that the timeline has. `packet` is the one that was added, if any. */
static GstFlowReturn play_blocks(GstBearingRenderer* self, GstBuffer* packet) {
  GstFlowReturn flow = GST_FLOW_OK;
  bearing_block block = {.size = sizeof block};
  for (GstClockTime time = 0; timeline_next(&self->timeline, &block, &time);) {
    if (flow == GST_FLOW_OK) flow = render(self, block.lost ? NULL : packet, &block, time);
  }
  return flow;
}

static GstFlowReturn play_waiting(GstBearingRenderer* self) {
  GstFlowReturn flow = GST_FLOW_OK;
  self->in_doubt = FALSE;
  while (flow == GST_FLOW_OK && self->decoder != NULL && self->waiting.length > 0) {
    g_autoptr(GstBuffer) packet = g_queue_pop_head(&self->waiting);
    timeline_add(&self->timeline, packet, &self->segment);
    flow = play_blocks(self, packet);
  }
  return flow;
}

static void drain(GstBearingRenderer* self) {
  if (self->decoder == NULL) return;
  play_waiting(self);
  timeline_finish(&self->timeline, &self->segment);
  play_blocks(self, NULL);
}

static void start_link(GstBearingRenderer* self, bearing_decoder* decoder,
                       const bearing_format* format) {
  drain(self);
  replace_decoder(self, decoder);
  GST_OBJECT_LOCK(self);
  const gboolean new_lag = self->format.lag_frames != format->lag_frames;
  self->format = *format;
  GST_OBJECT_UNLOCK(self);
  timeline_start(&self->timeline, format, self->header_pre_skip);
  set_output_caps(self, bearing_decoder_channels(decoder));
  if (new_lag)
    gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
}

/* Makes a decoder if the packet is the key packet of a new format. */
static GstFlowReturn follow_format(GstBearingRenderer* self, GstBuffer* packet) {
  GstMapInfo in;
  if (!gst_buffer_map(packet, &in, GST_MAP_READ)) return GST_FLOW_ERROR;
  bearing_decoder* decoder = NULL;
  bearing_format format = {.size = sizeof format};
  bearing_result result = BEARING_OK;
  if (self->decoder == NULL || bearing_decoder_must_change(self->decoder, in.data, in.size) == 1) {
    result = bearing_decoder_create(in.data, in.size, self->output, &decoder);
  }
  if (decoder != NULL) bearing_packet_get_format(in.data, in.size, &format);
  gst_buffer_unmap(packet, &in);

  if (decoder != NULL) start_link(self, decoder, &format);
  if (self->decoder == NULL && self->waiting.length >= kMaxPacketsBeforeKey) {
    GST_ELEMENT_ERROR(self, STREAM, DECODE,
                      ("%s", result == BEARING_AGAIN ? "no key packet" : bearing_last_error()),
                      (NULL));
    return GST_FLOW_ERROR;
  }
  return GST_FLOW_OK;
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad* pad, GstObject* parent, GstBuffer* packet) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(parent);
  if (is_opus_header(packet)) {
    gst_buffer_unref(packet);
    return GST_FLOW_OK;
  }
  const GstFlowReturn flow = follow_format(self, packet);
  if (GST_BUFFER_IS_DISCONT(packet) && is_ogg_file(self->sink)) {
    play_waiting(self);
    self->in_doubt = TRUE;
  }
  g_queue_push_tail(&self->waiting, packet);
  if (flow != GST_FLOW_OK || self->decoder == NULL) return flow;
  if (self->in_doubt && !settle_ogg_times(&self->waiting, self->format.block_frames)) return flow;
  return play_waiting(self);
}

static void read_header(GstBearingRenderer* self, GstEvent* event) {
  GstCaps* caps = NULL;
  gst_event_parse_caps(event, &caps);
  const GValue* headers = gst_structure_get_value(gst_caps_get_structure(caps, 0), "streamheader");
  guint8 head[kOpusGainOffset + 2] = {0};
  self->header_pre_skip = -1;
  if (headers != NULL && GST_VALUE_HOLDS_ARRAY(headers) && gst_value_array_get_size(headers) > 0) {
    gst_buffer_extract(gst_value_get_buffer(gst_value_array_get_value(headers, 0)), 0, head,
                       sizeof head);
    self->header_pre_skip = GST_READ_UINT16_LE(head + kOpusPreSkipOffset);
  }
  GST_OBJECT_LOCK(self);
  self->header_gain_db = (float)(gint16)GST_READ_UINT16_LE(head + kOpusGainOffset) / 256;
  update_controls(self);
  GST_OBJECT_UNLOCK(self);
}

/* A jitter buffer tells of a loss when the packet is due, which is the time to conceal it. */
static gboolean conceal_gap(GstBearingRenderer* self, GstEvent* event) {
  GstGapFlags flags;
  GstClockTime time = 0, duration = 0;
  gst_event_parse_gap_flags(event, &flags);
  gst_event_parse_gap(event, &time, &duration);
  if ((flags & GST_GAP_FLAG_MISSING_DATA) == 0) return FALSE;
  if (self->decoder != NULL && GST_CLOCK_TIME_IS_VALID(duration)) {
    timeline_give_up(&self->timeline, (gint64)(time + duration));
    play_blocks(self, NULL);
  }
  return TRUE;
}

static gboolean sink_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(parent);
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_CAPS) read_header(self, event);
  if (type == GST_EVENT_CAPS || (type == GST_EVENT_GAP && conceal_gap(self, event))) {
    gst_event_unref(event);
    return TRUE;
  }
  if (type == GST_EVENT_STREAM_START || type == GST_EVENT_SEGMENT || type == GST_EVENT_EOS ||
      type == GST_EVENT_SEGMENT_DONE) {
    drain(self);
  }
  if (type == GST_EVENT_STREAM_START) {
    clear_queue(&self->waiting);
    replace_decoder(self, NULL);
  } else if (type == GST_EVENT_FLUSH_STOP) {
    clear_queue(&self->waiting);
    self->timeline.running = FALSE;
    if (self->decoder != NULL) bearing_decoder_reset(self->decoder);
  } else if (type == GST_EVENT_SEGMENT) {
    GST_OBJECT_LOCK(self);
    event = cut_pre_roll(&self->seek, event);
    GST_OBJECT_UNLOCK(self);
    gst_event_copy_segment(event, &self->segment);
    if (self->segment.format != GST_FORMAT_TIME) { /* packets with no times */
      gst_segment_init(&self->segment, GST_FORMAT_TIME);
      gst_event_take(&event, gst_event_new_segment(&self->segment));
    }
  } else if (type == GST_EVENT_EOS && self->decoder == NULL && self->waiting.length > 0) {
    GST_ELEMENT_ERROR(self, STREAM, DECODE, ("no key packet"), (NULL));
  }

  if (!gst_pad_has_current_caps(self->src) && GST_EVENT_IS_SERIALIZED(event)) {
    if (type == GST_EVENT_GAP) { /* sound that starts late must not hold up the picture */
      set_output_caps(self, 2);
    } else if (GST_EVENT_IS_STICKY(event) && type > GST_EVENT_CAPS && type != GST_EVENT_EOS) {
      g_queue_push_tail(&self->held, event);
      return TRUE;
    }
  }
  return gst_pad_event_default(pad, parent, event);
}

static gboolean src_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(parent);
  /* A picture would go back as well, and play early by the pre-roll. */
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK && is_only_stream(self->sink)) {
    GST_OBJECT_LOCK(self);
    event = add_pre_roll(&self->seek, event);
    GST_OBJECT_UNLOCK(self);
  }
  return gst_pad_event_default(pad, parent, event);
}

static gboolean src_query(GstPad* pad, GstObject* parent, GstQuery* query) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(parent);
  if (!gst_pad_query_default(pad, parent, query)) return FALSE;
  if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return TRUE;
  gboolean live = FALSE;
  GstClockTime least = 0, most = 0;
  gst_query_parse_latency(query, &live, &least, &most);
  GST_OBJECT_LOCK(self);
  const GstClockTime lag = time_of_frames(self->format.lag_frames);
  GST_OBJECT_UNLOCK(self);
  gst_query_set_latency(query, live, least + lag,
                        GST_CLOCK_TIME_IS_VALID(most) ? most + lag : most);
  return TRUE;
}

static gboolean start(GstBearingRenderer* self) {
  gst_segment_init(&self->segment, GST_FORMAT_TIME);
  GST_OBJECT_LOCK(self);
  const bearing_output_settings settings = {
      .size = sizeof settings, .target = self->target, .sofa = self->sofa};
  bearing_result result = bearing_output_create(&settings, &self->output);
  GST_OBJECT_UNLOCK(self);
  if (result == BEARING_OK) result = bearing_timeline_create(&self->timeline.blocks);
  if (result != BEARING_OK) {
    GST_ELEMENT_ERROR(self, RESOURCE, SETTINGS, ("%s", bearing_last_error()), (NULL));
  } else if (*bearing_last_warnings() != '\0') {
    GST_ELEMENT_WARNING(self, RESOURCE, SETTINGS, ("%s", bearing_last_warnings()), (NULL));
  }
  return result == BEARING_OK;
}

static void stop(GstBearingRenderer* self) {
  clear_queue(&self->waiting);
  clear_queue(&self->held);
  replace_decoder(self, NULL);
  g_clear_pointer(&self->output, bearing_output_destroy);
  g_clear_pointer(&self->timeline.blocks, bearing_timeline_destroy);
}

static GstStateChangeReturn change_state(GstElement* element, GstStateChange change) {
  GstBearingRenderer* self = GST_BEARING_RENDERER(element);
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED && !start(self)) return GST_STATE_CHANGE_FAILURE;
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(gst_bearing_renderer_parent_class)->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) stop(self);
  return result;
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
  GstElement* element = GST_ELEMENT(self);
  self->target = g_strdup("binaural");
  self->sink = gst_pad_new_from_template(gst_element_get_pad_template(element, "sink"), "sink");
  gst_pad_set_chain_function(self->sink, chain);
  gst_pad_set_event_function(self->sink, sink_event);
  GST_PAD_SET_ACCEPT_TEMPLATE(self->sink);
  gst_element_add_pad(element, self->sink);
  self->src = gst_pad_new_from_template(gst_element_get_pad_template(element, "src"), "src");
  gst_pad_set_event_function(self->src, src_event);
  gst_pad_set_query_function(self->src, src_query);
  gst_pad_use_fixed_caps(self->src);
  gst_element_add_pad(element, self->src);
}

static void gst_bearing_renderer_class_init(GstBearingRendererClass* klass) {
  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_bearing_properties(object_class);
  add_pad_templates(GST_ELEMENT_CLASS(klass), BEARING_SINK_CAPS, BEARING_RAW_CAPS);
  GST_ELEMENT_CLASS(klass)->change_state = change_state;
}
