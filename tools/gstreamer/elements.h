/* The plug-in's elements, and what they have in common. */
#pragma once

#include <bearing/bearing.h>
#include <gst/audio/audio.h>

/* Format version 3; and the earlier ones, without a stereo pair and with one. */
#define BEARING_OPUS_CAPS                                     \
  "audio/x-opus, channel-mapping-family = (int) { 0, 255 }; " \
  "audio/x-opus, channel-mapping-family = (int) 1, channels = (int) 2"

/* Packets that came without an OpusHead, and so are of no use to other Opus elements. */
#define BEARING_BARE_CAPS "audio/x-bearing"

#define BEARING_SINK_CAPS BEARING_OPUS_CAPS "; " BEARING_BARE_CAPS
#define BEARING_FLOAT_CAPS "audio/x-raw, layout = interleaved, format = " GST_AUDIO_NE(F32)
#define BEARING_RAW_CAPS BEARING_FLOAT_CAPS ", rate = 48000"

#define BEARING_AUTHOR "The bearing project"

enum { kOpusPreSkipOffset = 10, kOpusGainOffset = 16 }; /* in OpusHead */

GType gst_bearing_dec_get_type(void);
GType gst_bearing_enc_get_type(void);
GType gst_rtp_bearing_pay_get_type(void);
GType gst_rtp_bearing_depay_get_type(void);

/* Gives an element class its two pads, "sink" and "src". */
void add_pad_templates(GstElementClass* element_class, const char* sink_caps, const char* src_caps);

/* Whether a buffer is OpusHead or OpusTags, which some demuxers pass on. */
gboolean is_opus_header(GstBuffer* buffer);

/* bearing_packet_get_format(), of a buffer. */
bearing_result get_packet_format(GstBuffer* packet, bearing_format* format);

/* The frames that a demuxer or an encoder has marked as not to be played. */
typedef struct {
  int start, end;
} Trim;
Trim trim_of(GstBuffer* packet, int block_frames);

gint64 time_of_frames(gint64 frames);
