#include "tools/files/stream_writer.h"

#include <algorithm>

#include "tools/text/text.h"

namespace bearing {

StreamWriter::StreamWriter(OutputFile& file, OpusHead head, Tags tags,
                           const std::optional<Picture>& picture, bool measures_mix)
    : file_(file), head_(std::move(head)), tags_(std::move(tags)) {
  if (const std::optional<Container> container = container_for_name(file.name())) {
    track_.emplace(file, ContainerFormat{*container, picture, tags_}, head_);
    return;
  }
  const auto is_gain = [](const Tag& tag) {
    return lower_case(tag.name) == lower_case(TrackGain::kName);
  };
  if (measures_mix && file.seekable() && std::ranges::none_of(tags_, is_gain)) {
    tags_.push_back(gain_.emplace().tag());
  }
  ogg_.emplace(head_, tags_, Paging::file, [&file](Bytes page) { file.write(page); });
}

void StreamWriter::write(Bytes packet, std::int64_t end_position, bool key, bool last,
                         std::span<const float> mix) {
  if (gain_) gain_->add(mix);
  packet_bytes_ += std::ssize(packet);
  if (ogg_) ogg_->write(packet, end_position, key, last);
  if (track_) track_->write(packet, end_position);
}

std::vector<std::string> StreamWriter::commit() {
  std::vector<std::string> warnings = track_ ? track_->finish() : std::vector<std::string>{};
  if (gain_) {
    tags_.back() = gain_->tag();
    const std::vector<std::uint8_t> pages = ogg_->header_pages(head_, tags_);
    file_.overwrite(0, std::string(pages.begin(), pages.end()));
  }
  file_.commit();
  return warnings;
}

}  // namespace bearing
