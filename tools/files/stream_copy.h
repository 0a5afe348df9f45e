#pragma once

#include "decoder/timeline/packet_reader.h"
#include "tools/system/output_file.h"

namespace bearing {

// Writes the packets of a stream as Ogg, with their timing, and commits the file. Throws Error.
void copy_stream(PacketReader& packets, OutputFile& file);

}  // namespace bearing
