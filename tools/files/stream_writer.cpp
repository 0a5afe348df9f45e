#include "tools/files/stream_writer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <utility>

#include "tools/files/own_files.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// A reader looks for a link's first key packet within 16 MiB (spec 11).
constexpr std::size_t kMaxTagBytes = 15 << 20;

constexpr const char* kTrackGain = "R128_TRACK_GAIN";

// The gain to -23 LUFS (RFC 7845 section 5.2.1), or none if all is below the gate. The value always
// has the same length, so that it can be put in place of an earlier one.
Tag track_gain(const LoudnessMeter& meter) {
  constexpr double kTargetLufs = -23;
  constexpr int kStepsPerDb = 256;
  const double lufs = meter.blocks().integrated_lufs().value_or(kTargetLufs);
  const double steps = std::clamp<double>(kStepsPerDb * (kTargetLufs - lufs), INT16_MIN, INT16_MAX);
  std::array<char, 24> text{};
  std::snprintf(text.data(), text.size(), "%06ld", std::lround(steps));
  return {kTrackGain, text.data()};
}

}  // namespace

StreamWriter::StreamWriter(OutputFile& file, OpusHead head, Tags tags,
                           const std::optional<Picture>& picture, bool measures_mix)
    : file_(file), head_(std::move(head)), tags_(std::move(tags)) {
  if (const std::optional<Container> container = container_for_name(file.name())) {
    track_.emplace(file, ContainerFormat{*container, picture, tags_}, head_);
    return;
  }
  const auto is_gain = [](const Tag& tag) {
    return lower_case(tag.name) == lower_case(kTrackGain);
  };
  if (measures_mix && file.seekable() && std::ranges::none_of(tags_, is_gain)) {
    tags_.push_back(track_gain(meter_.emplace()));
  }
  open_ogg();
}

void StreamWriter::open_ogg() {
  if (write_opus_tags(tags_).size() > kMaxTagBytes) {
    file_.fail("its tags and cover art would be larger than the limit of 15 MiB");
  }
  ogg_.emplace(head_, tags_, Paging::file, [this](Bytes page) { file_.write(page); });
  link_begun_ = false;
}

void StreamWriter::next_link(OpusHead head, Tags tags) {
  if (const std::optional<Container> container = container_for_name(file_.name())) {
    file_.fail(describe(*container) + " cannot hold a chain of links; use .opus or .brg");
  }
  head_ = std::move(head);
  tags_ = std::move(tags);
  open_ogg();
}

void StreamWriter::resume_at(std::int64_t position) {
  if (track_) track_->resume_at(position);
  if (ogg_ && link_begun_) ogg_->skip_page();
  resuming_ = true;
}

void StreamWriter::write(Bytes packet, std::int64_t end_position, bool key, bool last,
                         std::span<const float> mix) {
  if (meter_) meter_->write(mix);
  packet_bytes_ += std::ssize(packet);
  if (ogg_) ogg_->write(packet, end_position, key, last);
  if (track_) track_->write(packet, end_position);
  // Only a page's position gives its packets their times, and that of the last page is trimmed.
  if (std::exchange(resuming_, false) && ogg_ && !last) ogg_->end_page();
  link_begun_ = true;
}

std::vector<std::string> StreamWriter::commit() {
  std::vector<std::string> warnings =
      track_ ? track_->finish()
             : check_name(file_.name(), "Ogg Opus", {".opus", ".brg", ".ogg", ".oga"});
  if (meter_) {
    tags_.back() = track_gain(*meter_);
    const std::vector<std::uint8_t> pages = ogg_->header_pages(head_, tags_);
    file_.overwrite(0, std::string(pages.begin(), pages.end()));
  }
  file_.commit();
  return warnings;
}

}  // namespace bearing
