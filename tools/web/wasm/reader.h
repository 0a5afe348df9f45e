// The one reader of an instance, which ogg.cpp or track.cpp opens.
#pragma once

#include <memory>

#include "decoder/timeline/packet_reader.h"

namespace bearing::web {

void set_reader(std::unique_ptr<PacketReader> opened);

void announce_warning(const Warning& warning);

}  // namespace bearing::web
