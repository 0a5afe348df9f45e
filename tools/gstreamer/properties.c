#include "tools/gstreamer/properties.h"

static void install_text(GObjectClass* object_class, guint id, const char* name, const char* blurb,
                         const char* initial) {
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
  g_object_class_install_property(object_class, id,
                                  g_param_spec_string(name, name, blurb, initial, flags));
}

static void install_number(GObjectClass* object_class, guint id, const char* name,
                           const char* blurb, float limit) {
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;
  g_object_class_install_property(object_class, id,
                                  g_param_spec_float(name, name, blurb, -limit, limit, 0, flags));
}

void install_bearing_properties(GObjectClass* object_class) {
  install_text(object_class, PROP_TARGET, "target",
               "The output, as for bearing decode --to: binaural, stereo, 5.1, ambix:3...",
               "binaural");
  install_text(object_class, PROP_SOFA, "sofa", "The SOFA file of the head for binaural", NULL);
  install_number(object_class, PROP_YAW, "yaw", "Degrees that the head turns left", G_MAXFLOAT);
  install_number(object_class, PROP_PITCH, "pitch", "Degrees that the nose rises", G_MAXFLOAT);
  install_number(object_class, PROP_ROLL, "roll", "Degrees that the right ear sinks", G_MAXFLOAT);
  install_number(object_class, PROP_X, "x", "Metres that the head is to the front", 1000);
  install_number(object_class, PROP_Y, "y", "Metres that the head is to the left", 1000);
  install_number(object_class, PROP_Z, "z", "Metres that the head is raised", 1000);
  install_number(object_class, PROP_GAIN, "gain", "Output gain in dB", 120);
  install_number(object_class, PROP_BALANCE, "balance",
                 "From -1, only the ambience, to 1, only the sources", 1);
}
