/* The properties of bearingdec, which it passes on to the decoder inside it. */
#pragma once

#include <gst/gst.h>

enum {
  PROP_TARGET = 1,
  PROP_SOFA,
  PROP_YAW,
  PROP_PITCH,
  PROP_ROLL,
  PROP_X,
  PROP_Y,
  PROP_Z,
  PROP_GAIN,
  PROP_BALANCE,
  PROP_END,
};

void install_bearing_properties(GObjectClass* object_class);
