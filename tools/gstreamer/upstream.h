/* What is known of the demuxer that feeds a sink pad, through any queues and bins. */
#pragma once

#include <gst/gst.h>

/* Whether it has no other stream, or there is none. */
gboolean is_only_stream(GstPad* sink);

/* Whether it is oggdemux, on a source that can seek and so is not live. */
gboolean is_ogg_file(GstPad* sink);
