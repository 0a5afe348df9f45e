#include "tools/gstreamer/channels.h"

#include <bearing/bearing.h>

/* By the bits of a WAV file's mask. GStreamer orders the loudspeakers of our layouts as WAV does.
 */
#define AT(name) GST_AUDIO_CHANNEL_POSITION_##name
static const struct {
  GstAudioChannelPosition position;
  const char* name;
} kLoudspeakers[] = {{AT(FRONT_LEFT), "L"},
                     {AT(FRONT_RIGHT), "R"},
                     {AT(FRONT_CENTER), "C"},
                     {AT(LFE1), "LFE"},
                     {AT(REAR_LEFT), "Lrs"},
                     {AT(REAR_RIGHT), "Rrs"},
                     {AT(FRONT_LEFT_OF_CENTER), "Lc"},
                     {AT(FRONT_RIGHT_OF_CENTER), "Rc"},
                     {AT(REAR_CENTER), "Cs"},
                     {AT(SIDE_LEFT), "Lss"},
                     {AT(SIDE_RIGHT), "Rss"},
                     {AT(TOP_CENTER), "Ctm"},
                     {AT(TOP_FRONT_LEFT), "Ltf"},
                     {AT(TOP_FRONT_CENTER), "Ctf"},
                     {AT(TOP_FRONT_RIGHT), "Rtf"},
                     {AT(TOP_REAR_LEFT), "Ltr"},
                     {AT(TOP_REAR_CENTER), "Ctb"},
                     {AT(TOP_REAR_RIGHT), "Rtr"}};
#undef AT

GstCaps* make_output_caps(int channels, guint32 mask) {
  GstAudioChannelPosition positions[64];
  int named = 0;
  for (guint bit = 0; bit < G_N_ELEMENTS(kLoudspeakers); ++bit) {
    if (mask >> bit & 1) positions[named++] = kLoudspeakers[bit].position;
  }
  const gboolean positioned =
      named == channels && gst_audio_check_valid_channel_positions(positions, channels, TRUE);
  GstAudioInfo info;
  gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_F32, BEARING_SAMPLE_RATE, channels,
                            positioned ? positions : NULL);
  return gst_audio_info_to_caps(&info);
}

char* layout_of_input(const GstAudioInfo* info) {
  enum { kMost = G_N_ELEMENTS(kLoudspeakers) };
  const char* names[kMost + 1] = {NULL};
  if (info->channels < 3 || info->channels > kMost) return NULL;
  for (int channel = 0; channel < info->channels; ++channel) {
    for (int bit = 0; bit < kMost; ++bit) {
      if (kLoudspeakers[bit].position != info->position[channel]) continue;
      names[channel] = kLoudspeakers[bit].name;
    }
    if (names[channel] == NULL) return NULL;
  }
  return g_strjoinv(",", (char**)names);
}
