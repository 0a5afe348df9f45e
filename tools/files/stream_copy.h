#pragma once

#include <functional>

#include "decoder/timeline/packet_reader.h"
#include "tools/audio/container.h"
#include "tools/system/output_file.h"

namespace bearing {

// What a copy changes, besides the container.
struct CopyRequest {
  enum class Packets { unchanged, upgraded, upgraded_without_mix };

  std::string source;  // for messages
  Packets packets = Packets::unchanged;
  std::optional<Picture> picture{};
  std::function<Tags(Tags)> change_tags{};                   // of each link
  std::function<void(std::int64_t position)> on_progress{};  // after each block
};

struct CopyReport {
  bool mix = true;  // every link has one
  std::vector<std::string> warnings;
};

// Writes a stream in the container that the file's name asks for, so that it decodes to the same
// samples, and commits the file. Throws Error if that cannot be.
CopyReport copy_stream(PacketReader& packets, OutputFile& file, const CopyRequest& request);

}  // namespace bearing
