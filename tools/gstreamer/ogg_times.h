/* oggdemux counts on from the page before, and learns the true time only with a page's last packet.
 * So after a lost page, and in a stream that starts before zero, all but that one are misplaced. */
#pragma once

#include "tools/gstreamer/elements.h"

/* Whether the packets, which begin at a discontinuity, have their true times now. If the newest is
 * not where the others lead, they are moved up to it. */
gboolean settle_ogg_times(GQueue* packets, int block_frames);
