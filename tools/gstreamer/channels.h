#pragma once

#include <gst/audio/audio.h>

/* The caps of rendered audio. `mask` names its loudspeakers as a WAV file does, or is 0. */
GstCaps* make_output_caps(int channels, guint32 mask);

/* The loudspeakers of input, as the library's `layout`, for g_free(). NULL unless there are three
 * or more, and all have a place in a WAV file. */
char* layout_of_input(const GstAudioInfo* info);
