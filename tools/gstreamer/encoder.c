/* bearingenc. Its packets are timed and marked as those of opusenc, so every muxer of Opus takes
 * them. */
#include <gst/pbutils/pbutils.h>
#include <gst/tag/tag.h>

#include "tools/gstreamer/channels.h"
#include "tools/gstreamer/elements.h"
#include "tools/gstreamer/settings.h"
#include "tools/gstreamer/supplied_mix.h"

G_DECLARE_FINAL_TYPE(GstBearingEnc, gst_bearing_enc, GST, BEARING_ENC, GstAudioEncoder)

struct _GstBearingEnc { /* NOLINT(bugprone-reserved-identifier): GObject's name */
  GstAudioEncoder parent;
  Settings settings; /* under the object lock */

  char* master_path;   /* if the present link has a supplied mix */
  SuppliedMix* master; /* it goes on from link to link, until a seek */
  gboolean sought;

  bearing_encoder* encoder; /* of the present link */
  int block_frames, pre_skip_frames;
  gint64 position; /* where the last packet ended, with the pre-skip */
  GQueue packets;  /* they wait until the input, which pushing may free, has been taken */
};

G_DEFINE_TYPE_WITH_CODE(GstBearingEnc, gst_bearing_enc, GST_TYPE_AUDIO_ENCODER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_TAG_SETTER, NULL))

static int take_packet(void* user, const bearing_chunk* chunk) {
  GstBearingEnc* self = user;
  GstBuffer* packet = gst_buffer_new_memdup(chunk->bytes, chunk->count);
  const gint64 start = CLAMP(self->pre_skip_frames - self->position, 0, self->block_frames);
  const gint64 end = self->position + self->block_frames - chunk->end_position;
  if (start > 0 || end > 0)
    gst_buffer_add_audio_clipping_meta(packet, GST_FORMAT_DEFAULT, start, end);
  self->position = chunk->end_position;
  g_queue_push_tail(&self->packets, packet);
  return 0;
}

static gboolean set_output_format(GstBearingEnc* self) {
  const guint8* bytes = NULL;
  gsize count = 0;
  bearing_encoder_get_header(self->encoder, &bytes, &count);
  self->pre_skip_frames = GST_READ_UINT16_LE(bytes + kOpusPreSkipOffset);
  g_autoptr(GstBuffer) head = gst_buffer_new_memdup(bytes, count);
  g_autoptr(GstTagList) none = gst_tag_list_new_empty();
  const GstTagList* given = gst_tag_setter_get_tag_list(GST_TAG_SETTER(self));
  g_autoptr(GstBuffer) tags = gst_tag_list_to_vorbiscomment_buffer(
      given != NULL ? given : none, (const guint8*)"OpusTags", 8, "bearing");
  g_autoptr(GstCaps) caps = gst_codec_utils_opus_create_caps_from_header(head, tags);
  return gst_audio_encoder_set_output_format(GST_AUDIO_ENCODER(self), caps);
}

/* Of order 1 to 7, perhaps with a head-locked pair. */
static gboolean could_be_ambisonics(int channels) {
  for (int degrees = 2; degrees <= 8; ++degrees) {
    if (channels == degrees * degrees || channels == degrees * degrees + 2) return TRUE;
  }
  return FALSE;
}

/* Unless a property says what the input is, its channel mask does. But recorders and other elements
 * give Ambisonics a mask too. */
static gboolean start_link(GstBearingEnc* self, const GstAudioInfo* info) {
  g_clear_pointer(&self->encoder, bearing_encoder_destroy);
  g_autofree char* masked = layout_of_input(info);
  GST_OBJECT_LOCK(self);
  bearing_encoder_settings coding = coding_of(&self->settings, info->channels);
  const gboolean declared =
      self->settings.convention_is_set || coding.array != NULL || coding.layout != NULL;
  if (!declared && !could_be_ambisonics(info->channels)) coding.layout = masked;
  const bearing_result result = bearing_encoder_create(&coding, &self->encoder);
  g_free(self->master_path);
  self->master_path = coding.mix == BEARING_MIX_SUPPLIED ? g_strdup(self->settings.mix) : NULL;
  GST_OBJECT_UNLOCK(self);
  if (result != BEARING_OK) {
    GST_ELEMENT_ERROR(self, RESOURCE, SETTINGS, ("%s", bearing_last_error()), (NULL));
    return FALSE;
  }
  if (*bearing_last_warnings() != '\0') {
    GST_ELEMENT_WARNING(self, RESOURCE, SETTINGS, ("%s", bearing_last_warnings()), (NULL));
  }
  /* wavparse gives any four channels a mask. */
  if (!declared && masked != NULL && coding.layout == NULL && info->channels > 4) {
    GST_ELEMENT_WARNING(self, RESOURCE, SETTINGS,
                        ("read as AmbiX, although by its channel mask it is a loudspeaker mix; if "
                         "that holds, set layout=%s, and otherwise convention=ambix",
                         masked),
                        (NULL));
  }
  bearing_format format = {.size = sizeof format};
  bearing_encoder_get_format(self->encoder, &format);
  self->block_frames = format.block_frames;
  self->position = 0;
  const int overlap = coding.threads > 1 ? format.block_frames : 0;
  const GstClockTime delay = time_of_frames(format.delay_frames - format.lag_frames + overlap);
  gst_audio_encoder_set_latency(GST_AUDIO_ENCODER(self), delay, delay);
  return set_output_format(self);
}

static gboolean set_format(GstAudioEncoder* base, GstAudioInfo* info) {
  return start_link(GST_BEARING_ENC(base), info);
}

static GstFlowReturn push_packets(GstBearingEnc* self) {
  GstFlowReturn flow = GST_FLOW_OK;
  while (self->packets.length > 0 && flow == GST_FLOW_OK) {
    GstBuffer* packet = g_queue_pop_head(&self->packets);
    const Trim trim = trim_of(packet, self->block_frames);
    flow = gst_audio_encoder_finish_frame(GST_AUDIO_ENCODER(self), packet,
                                          self->block_frames - trim.start - trim.end);
  }
  return flow;
}

static void end_link(GstBearingEnc* self) {
  g_clear_pointer(&self->encoder, bearing_encoder_destroy);
  g_queue_clear_full(&self->packets, (GDestroyNotify)gst_buffer_unref);
}

static gboolean write_frames(GstBearingEnc* self, const float* samples, gsize frames,
                             int channels) {
  if (self->master_path != NULL) {
    if (self->master == NULL) {
      const GstClockTime start = self->sought ? GST_AUDIO_ENCODER_INPUT_SEGMENT(self).time : 0;
      self->master = supplied_mix_open(GST_ELEMENT(self), self->master_path,
                                       GST_CLOCK_TIME_TO_FRAMES(start, BEARING_SAMPLE_RATE));
    }
    samples = supplied_mix_append_to(self->master, samples, frames, channels);
    if (samples == NULL) return FALSE;
    channels += 2;
  }
  if (bearing_encoder_write(self->encoder, samples, frames * channels) == BEARING_OK) return TRUE;
  GST_ELEMENT_ERROR(self, STREAM, ENCODE, ("%s", bearing_last_error()), (NULL));
  return FALSE;
}

/* No input asks for the last packets. */
static GstFlowReturn handle_frame(GstAudioEncoder* base, GstBuffer* input) {
  GstBearingEnc* self = GST_BEARING_ENC(base);
  if (input == NULL) {
    if (self->encoder != NULL) bearing_encoder_finish(self->encoder);
    const GstFlowReturn flow = push_packets(self);
    end_link(self);
    return flow;
  }
  const GstAudioInfo* info = gst_audio_encoder_get_audio_info(base);
  const int channels = info->channels;
  if (self->encoder == NULL && !start_link(self, info)) return GST_FLOW_NOT_NEGOTIATED;
  GstMapInfo map;
  if (!gst_buffer_map(input, &map, GST_MAP_READ)) return GST_FLOW_ERROR;
  const gboolean written =
      write_frames(self, (const float*)map.data, map.size / sizeof(float) / channels, channels);
  gst_buffer_unmap(input, &map);
  return written ? push_packets(self) : GST_FLOW_ERROR;
}

static void flush(GstAudioEncoder* base) {
  GstBearingEnc* self = GST_BEARING_ENC(base);
  end_link(self);
  g_clear_pointer(&self->master, supplied_mix_close);
  self->sought = TRUE;
}

static gboolean stop(GstAudioEncoder* base) {
  GstBearingEnc* self = GST_BEARING_ENC(base);
  flush(base);
  self->sought = FALSE;
  g_clear_pointer(&self->master_path, g_free);
  gst_tag_setter_reset_tags(GST_TAG_SETTER(base));
  return TRUE;
}

static gboolean sink_event(GstAudioEncoder* base, GstEvent* event) {
  GstBearingEnc* self = GST_BEARING_ENC(base);
  /* A seek may have chosen a part of the recording, whose length then says nothing. */
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && self->master != NULL && !self->sought) {
    supplied_mix_check_length(self->master);
  }
  if (GST_EVENT_TYPE(event) == GST_EVENT_TAG) {
    GstTagSetter* setter = GST_TAG_SETTER(base);
    GstTagList* tags = NULL;
    gst_event_parse_tag(event, &tags);
    gst_tag_setter_merge_tags(setter, tags, gst_tag_setter_get_tag_merge_mode(setter));
  }
  return GST_AUDIO_ENCODER_CLASS(gst_bearing_enc_parent_class)->sink_event(base, event);
}

/* The input's channels have nothing to do with those of the output, and must not be mixed to them.
 */
static GstCaps* getcaps(GstAudioEncoder* base, GstCaps* filter) {
  g_autoptr(GstCaps) caps = gst_pad_get_pad_template_caps(GST_AUDIO_ENCODER_SINK_PAD(base));
  return filter != NULL ? gst_caps_intersect(filter, caps) : gst_caps_ref(caps);
}

static void set_property(GObject* object, guint id, const GValue* value,
                         G_GNUC_UNUSED GParamSpec* spec) {
  GST_OBJECT_LOCK(object);
  set_setting(&GST_BEARING_ENC(object)->settings, id, value);
  GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject* object, guint id, GValue* value, G_GNUC_UNUSED GParamSpec* spec) {
  GST_OBJECT_LOCK(object);
  get_setting(&GST_BEARING_ENC(object)->settings, id, value);
  GST_OBJECT_UNLOCK(object);
}

static void finalize(GObject* object) {
  clear_settings(&GST_BEARING_ENC(object)->settings);
  G_OBJECT_CLASS(gst_bearing_enc_parent_class)->finalize(object);
}

static void gst_bearing_enc_init(GstBearingEnc* self) {
  self->settings.coding = (bearing_encoder_settings){
      .size = sizeof self->settings.coding, .write = take_packet, .user = self};
  GST_PAD_SET_ACCEPT_TEMPLATE(GST_AUDIO_ENCODER_SINK_PAD(self));
}

static void gst_bearing_enc_class_init(GstBearingEncClass* klass) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  add_pad_templates(element_class, BEARING_RAW_CAPS ", channels = (int) [1, MAX]",
                    BEARING_OPUS_CAPS);
  gst_element_class_set_static_metadata(
      element_class, "bearing encoder", "Codec/Encoder/Audio",
      "Encodes Ambisonics, a microphone array or a loudspeaker mix", BEARING_AUTHOR);
  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_settings(object_class);

  GstAudioEncoderClass* base_class = GST_AUDIO_ENCODER_CLASS(klass);
  base_class->stop = stop;
  base_class->getcaps = getcaps;
  base_class->set_format = set_format;
  base_class->handle_frame = handle_frame;
  base_class->flush = flush;
  base_class->sink_event = sink_event;
}
