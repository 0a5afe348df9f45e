#include "tools/gstreamer/supplied_mix.h"

#include <gst/app/gstappsink.h>
#include <string.h>

#include "tools/gstreamer/elements.h"

static const double kMostDifferenceS = 1;
static const double kRoundingS = 0.001;

/* An appsink does not wake for an error before it, so the bus is looked at this often. */
static const GstClockTime kErrorPollTime = 50 * GST_MSECOND;

static const char kPipeline[] =
    "filesrc name=file ! decodebin caps=audio/x-raw expose-all-streams=false ! audioconvert "
    "! " BEARING_FLOAT_CAPS " ! audioresample quality=10 ! " BEARING_RAW_CAPS
    " ! appsink name=sink sync=false max-buffers=8";

struct SuppliedMix {
  GstElement* owner;
  char* path;
  GstElement *pipeline, *sink;
  gboolean ended, failed;

  GstAudioBuffer piece; /* the last that was decoded, if it has a buffer */
  guint64 frames_read;  /* to the end of that */
  guint64 position;     /* of the next frame of the input */
  float* joined;
};

static void fail(SuppliedMix* mix, const char* cause, const char* details) {
  GST_ELEMENT_ERROR(mix->owner, RESOURCE, READ, ("%s: %s", mix->path, cause), ("%s", details));
  mix->ended = mix->failed = TRUE;
}

SuppliedMix* supplied_mix_open(GstElement* owner, const char* path, guint64 first_frame) {
  SuppliedMix* mix = g_new(SuppliedMix, 1);
  *mix = (SuppliedMix){.owner = owner, .path = g_strdup(path), .position = first_frame};
  g_autoptr(GError) error = NULL;
  mix->pipeline = gst_parse_launch_full(kPipeline, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (mix->pipeline == NULL) {
    fail(mix, error->message, kPipeline);
    return mix;
  }
  gst_object_ref_sink(mix->pipeline);
  g_autoptr(GstElement) file = gst_bin_get_by_name(GST_BIN(mix->pipeline), "file");
  g_object_set(file, "location", path, NULL);
  mix->sink = gst_bin_get_by_name(GST_BIN(mix->pipeline), "sink");
  gst_element_set_state(mix->pipeline, GST_STATE_PLAYING); /* a failure comes by the bus */
  return mix;
}

static void drop_piece(SuppliedMix* mix) {
  GstBuffer* buffer = mix->piece.buffer;
  if (buffer == NULL) return;
  gst_audio_buffer_unmap(&mix->piece);
  gst_buffer_unref(buffer);
  mix->piece.buffer = NULL;
}

void supplied_mix_close(SuppliedMix* mix) {
  drop_piece(mix);
  if (mix->pipeline != NULL) gst_element_set_state(mix->pipeline, GST_STATE_NULL);
  gst_clear_object(&mix->sink);
  gst_clear_object(&mix->pipeline);
  g_free(mix->joined);
  g_free(mix->path);
  g_free(mix);
}

static void pass_on_error(SuppliedMix* mix) {
  g_autoptr(GstBus) bus = gst_element_get_bus(mix->pipeline);
  g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR);
  if (message == NULL) return;
  g_autoptr(GError) error = NULL;
  g_autofree char* details = NULL;
  gst_message_parse_error(message, &error, &details);
  fail(mix, error->message, details != NULL ? details : "");
}

static void take_piece(SuppliedMix* mix, GstSample* sample) {
  GstAudioInfo info;
  gst_audio_info_from_caps(&info, gst_sample_get_caps(sample));
  GstBuffer* buffer = gst_sample_get_buffer(sample);
  if (info.channels > 2) {
    g_autofree char* cause =
        g_strdup_printf("it has %d channels, and a mix is stereo or mono", info.channels);
    fail(mix, cause, "");
  } else if (gst_audio_buffer_map(&mix->piece, &info, buffer, GST_MAP_READ)) {
    gst_buffer_ref(buffer);
    mix->frames_read += mix->piece.n_samples;
  } else {
    mix->piece.buffer = NULL;
    fail(mix, "its samples cannot be read", "");
  }
}

/* Until the piece holds that frame, or there are no more. */
static void read_to(SuppliedMix* mix, guint64 frame) {
  while (!mix->ended && mix->frames_read <= frame) {
    drop_piece(mix);
    g_autoptr(GstSample) sample =
        gst_app_sink_try_pull_sample(GST_APP_SINK(mix->sink), kErrorPollTime);
    if (sample != NULL) {
      take_piece(mix, sample);
    } else {
      mix->ended = gst_app_sink_is_eos(GST_APP_SINK(mix->sink));
      pass_on_error(mix);
    }
  }
}

const float* supplied_mix_append_to(SuppliedMix* mix, const float* samples, gsize frames,
                                    int channels) {
  mix->joined = g_renew(float, mix->joined, MAX(frames, 1) * (channels + 2));
  for (gsize i = 0; i < frames; ++i, ++mix->position) {
    float* frame = mix->joined + i * (channels + 2);
    memcpy(frame, samples + i * channels, channels * sizeof(float));
    frame[channels] = frame[channels + 1] = 0;
    read_to(mix, mix->position);
    if (mix->ended) continue;
    const int width = mix->piece.info.channels;
    const gsize index = mix->piece.n_samples - (mix->frames_read - mix->position);
    const float* own = (const float*)mix->piece.planes[0] + index * width;
    frame[channels] = own[0];
    frame[channels + 1] = own[width - 1];
  }
  return mix->failed ? NULL : mix->joined;
}

void supplied_mix_check_length(SuppliedMix* mix) {
  read_to(mix, G_MAXUINT64);
  if (mix->failed) return;
  const double mix_s = (double)mix->frames_read / BEARING_SAMPLE_RATE;
  const double input_s = (double)mix->position / BEARING_SAMPLE_RATE;
  if (ABS(mix_s - input_s) > kMostDifferenceS) {
    g_autofree char* cause = g_strdup_printf(
        "it lasts %.2f s, and the input %.2f s; a mix must start with the input, and be as long "
        "to within %g s",
        mix_s, input_s, kMostDifferenceS);
    fail(mix, cause, "");
  } else if (ABS(mix_s - input_s) > kRoundingS) {
    GST_ELEMENT_WARNING(mix->owner, RESOURCE, SETTINGS,
                        ("%s: it is %.3f s %s", mix->path, ABS(mix_s - input_s),
                         mix_s > input_s ? "longer than the input, so its end is cut"
                                         : "shorter than the input, so silence follows it"),
                        (NULL));
  }
}
