/* The element that decodes bearing packets. It is not registered: bearingdec holds one.
 *
 * It is no GstAudioDecoder, which resets its codec at every discontinuity, and gives each buffer
 * the time of a packet: concealed blocks have none, and the output may lag behind the packets. */
#pragma once

#include "tools/gstreamer/elements.h"

G_DECLARE_FINAL_TYPE(GstBearingRenderer, gst_bearing_renderer, GST, BEARING_RENDERER, GstElement)
