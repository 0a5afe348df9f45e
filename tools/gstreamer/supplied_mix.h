/* The maker's own stereo master, which a pipeline of its own decodes and resamples beside the
 * encoder's input. Within a second of the input's length it is cut, or filled up with silence. */
#pragma once

#include <gst/gst.h>

typedef struct SuppliedMix SuppliedMix;

/* Errors and warnings are posted by `owner`. The mix starts at `first_frame`, at 48 kHz. */
SuppliedMix* supplied_mix_open(GstElement* owner, const char* path, guint64 first_frame);
void supplied_mix_close(SuppliedMix* mix);

/* Adds left and right to each frame. Valid until the next call, and NULL after an error. */
const float* supplied_mix_append_to(SuppliedMix* mix, const float* samples, gsize frames,
                                    int channels);

/* At the input's end. Posts a warning if the lengths differ, and an error if by too much. */
void supplied_mix_check_length(SuppliedMix* mix);
