#pragma once

#include <ostream>

#include "decoder/timeline/packet_reader.h"

namespace bearing::conformance {

// Writes the metadata dump (spec 12.1) of a reader that is at its start.
void dump_metadata(PacketReader& reader, std::ostream& out);

}  // namespace bearing::conformance
