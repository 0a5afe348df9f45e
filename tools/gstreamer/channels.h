#pragma once

#include <gst/gst.h>

/* The caps of rendered audio. `mask` names its loudspeakers as a WAV file does, or is 0. */
GstCaps* make_output_caps(int channels, guint32 mask);
