#include "tools/gstreamer/channels.h"

#include <bearing/bearing.h>
#include <gst/audio/audio.h>

/* GStreamer orders the loudspeakers of our layouts as WAV does. */
GstCaps* make_output_caps(int channels, guint32 mask) {
#define AT(name) GST_AUDIO_CHANNEL_POSITION_##name
  static const GstAudioChannelPosition kByWavBit[] = {AT(FRONT_LEFT),
                                                      AT(FRONT_RIGHT),
                                                      AT(FRONT_CENTER),
                                                      AT(LFE1),
                                                      AT(REAR_LEFT),
                                                      AT(REAR_RIGHT),
                                                      AT(FRONT_LEFT_OF_CENTER),
                                                      AT(FRONT_RIGHT_OF_CENTER),
                                                      AT(REAR_CENTER),
                                                      AT(SIDE_LEFT),
                                                      AT(SIDE_RIGHT),
                                                      AT(TOP_CENTER),
                                                      AT(TOP_FRONT_LEFT),
                                                      AT(TOP_FRONT_CENTER),
                                                      AT(TOP_FRONT_RIGHT),
                                                      AT(TOP_REAR_LEFT),
                                                      AT(TOP_REAR_CENTER),
                                                      AT(TOP_REAR_RIGHT)};
#undef AT
  GstAudioChannelPosition positions[64];
  int named = 0;
  for (guint bit = 0; bit < G_N_ELEMENTS(kByWavBit); ++bit) {
    if (mask >> bit & 1) positions[named++] = kByWavBit[bit];
  }
  const gboolean positioned =
      named == channels && gst_audio_check_valid_channel_positions(positions, channels, TRUE);
  GstAudioInfo info;
  gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_F32, BEARING_SAMPLE_RATE, channels,
                            positioned ? positions : NULL);
  return gst_audio_info_to_caps(&info);
}
