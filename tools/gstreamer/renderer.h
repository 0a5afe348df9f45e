/* The element that decodes bearing packets. It is not registered: bearingdec holds one. */
#pragma once

#include <gst/audio/gstaudiodecoder.h>

#define BEARING_SINK_CAPS "audio/x-opus, channel-mapping-family = (int) 255"

G_DECLARE_FINAL_TYPE(GstBearingRenderer, gst_bearing_renderer, GST, BEARING_RENDERER,
                     GstAudioDecoder)

/* Whether a buffer is OpusHead or OpusTags, which some demuxers pass on. */
gboolean is_opus_header(GstBuffer* buffer);
