/* The properties of bearingenc, each of which is a field of the encoder's settings. */
#pragma once

#include <bearing/bearing.h>
#include <gst/gst.h>

void install_settings(GObjectClass* object_class);
void set_setting(bearing_encoder_settings* settings, guint id, const GValue* value);
void get_setting(bearing_encoder_settings* settings, guint id, GValue* value);

/* Frees the texts that set_setting() has copied. */
void clear_settings(bearing_encoder_settings* settings);
