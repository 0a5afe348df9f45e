/* The properties of bearingenc. */
#pragma once

#include <bearing/bearing.h>
#include <gst/gst.h>

typedef struct {
  bearing_encoder_settings coding;
  char* mix; /* the name of a kind of mix, or a path */
  gboolean convention_is_set;
} Settings;

void install_settings(GObjectClass* object_class);
void set_setting(Settings* settings, guint id, const GValue* value);
void get_setting(Settings* settings, guint id, GValue* value);

/* What the library is to be told. Its texts are those of `settings`. */
bearing_encoder_settings coding_of(const Settings* settings, int channels);

/* Frees the texts that set_setting() has copied. */
void clear_settings(Settings* settings);
