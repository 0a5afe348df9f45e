/* The RTP payload format; see format-spec/rtp.md. */
#pragma once

#include <gst/rtp/rtp.h>

#include "tools/gstreamer/elements.h"

#define BEARING_RTP_CAPS \
  "application/x-rtp, media = audio, clock-rate = (int) 48000, encoding-name = BEARING"

/* The bits of a payload's first byte. With kRtpTrimmed, two bytes of end trim follow. */
enum { kRtpFirst = 0x80, kRtpLast = 0x40, kRtpTrimmed = 0x20 };
enum { kRtpPlainHeaderBytes = 1, kRtpTrimmedHeaderBytes = 3 };
