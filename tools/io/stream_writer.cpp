#include "tools/io/stream_writer.h"

namespace bearing {

StreamWriter::StreamWriter(OutputFile& file, const OpusHead& head, const Tags& tags,
                           const std::optional<Picture>& picture)
    : file_(file) {
  if (const std::optional<Container> container = container_for_name(file.name())) {
    track_.emplace(file, ContainerFormat{*container, picture, tags}, head);
  } else {
    ogg_.emplace(head, tags, Paging::file, [&file](Bytes page) { file.write(page); });
  }
}

void StreamWriter::write(Bytes packet, std::int64_t end_position, bool key, bool last) {
  packet_bytes_ += std::ssize(packet);
  if (ogg_) ogg_->write(packet, end_position, key, last);
  if (track_) track_->write(packet, end_position);
}

std::vector<std::string> StreamWriter::commit() {
  std::vector<std::string> warnings = track_ ? track_->finish() : std::vector<std::string>{};
  file_.commit();
  return warnings;
}

}  // namespace bearing
