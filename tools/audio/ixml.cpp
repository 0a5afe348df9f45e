// A field such as SPEED/TIMECODE_RATE becomes the tag IXML:SPEED:TIMECODE_RATE.
#include <algorithm>
#include <array>
#include <pugixml.hpp>
#include <sstream>

#include "tools/audio/bed.h"
#include "tools/audio/broadcast.h"
#include "tools/audio/convert/resampler.h"
#include "tools/audio/labels.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

using Node = pugi::xml_node;

constexpr std::string_view kPrefix = "IXML:";
constexpr int kMaxDepth = 4;

// Fields whose tags have no prefix.
constexpr std::array<std::string_view, 6> kSlate = {"PROJECT", "SCENE",   "TAKE",
                                                    "TAPE",    "CIRCLED", "NOTE"};

// Our own element, for the tags that no field holds.
constexpr const char* kOtherTags = "BEARING_TAGS";

constexpr const char* kStampHigh = "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI";
constexpr const char* kStampLow = "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO";
constexpr const char* kStampRate = "TIMESTAMP_SAMPLE_RATE";

// These would not hold for a copy with other channels, another rate or another start.
constexpr std::array<std::string_view, 12> kOfThisFile = {
    "IXML_VERSION", "FILE_UID", "FILE_SET", "TRACK_LIST",       "SYNC_POINT_LIST",
    "BEXT",         "LOUDNESS", kStampHigh, "FILE_SAMPLE_RATE", "AUDIO_BIT_DEPTH",
    kStampLow,      kStampRate};

bool is(Node node, std::string_view name) { return lower_case(node.name()) == lower_case(name); }

Node child(Node parent, std::string_view name) {
  return parent.find_child([name](Node node) { return is(node, name); });
}

void read_tracks(Node list, AudioInfo& info) {
  std::map<int, std::string> names;
  for (int count = 0; const Node track : list) {
    if (!is(track, "TRACK") || ++count > kMaxFileChannels) continue;
    const std::string name = to_utf8(trim(child(track, "NAME").text().get()));
    const std::string function = to_utf8(trim(child(track, "FUNCTION").text().get()));
    const bool telling = names_a_part(function) || !loudspeaker_of_track(function).empty();
    names[child(track, "INTERLEAVE_INDEX").text().as_int(count)] =
        TrackName{name, telling ? function : ""}.text();
  }
  label_tracks(names, "the track names in the iXML chunk", info);
}

void read_timestamp(Node speed, AudioInfo& info) {
  const Node low = child(speed, kStampLow);
  const std::int64_t high = child(speed, kStampHigh).text().as_uint();
  const int rate_hz = child(speed, kStampRate).text().as_int(info.rate_hz);
  if (!low || high >= 1 << 16 || rate_hz < kMinRateHz || rate_hz > kMaxRateHz) return;
  const std::int64_t start = (high << 32) + low.text().as_uint();
  add_tag(kTimeReference, std::to_string(resampled_length(start, rate_hz, info.rate_hz)), info);
}

// NOLINTNEXTLINE(misc-no-recursion): to kMaxDepth
void read_fields(Node parent, const std::string& path, int depth, AudioInfo& info) {
  for (const Node node : parent) {
    const auto named = [node](std::string_view name) { return is(node, name); };
    if (node.type() != pugi::node_element || std::ranges::any_of(kOfThisFile, named)) continue;
    if (depth == 0 && named("NOTE")) {
      add_remark("NOTE", node.text().get(), "the iXML chunk", info);
    } else if (depth == 0 && named(kOtherTags)) {
      for (const Node tag : node) add_tag(tag.attribute("name").value(), tag.text().get(), info);
    } else if (depth == 0 && std::ranges::any_of(kSlate, named)) {
      add_tag(node.name(), node.text().get(), info);
    } else {
      add_tag(path + node.name(), node.text().get(), info);
      if (mentions(node.name(), "mictype") || named("USER")) info.remarks += node.text().get();
      if (depth < kMaxDepth) read_fields(node, path + node.name() + ":", depth + 1, info);
    }
  }
}

bool is_element_name(std::string_view name) {
  return !name.empty() && name[0] >= 'A' && name[0] <= 'Z' &&
         name.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.") ==
             std::string_view::npos;
}

Node find_or_add(Node parent, std::string_view name) {
  const Node found = child(parent, name);
  return found ? found : parent.append_child(std::string(name).c_str());
}

// Empty for a tag that is no field.
std::vector<std::string_view> path_of(std::string_view tag) {
  if (std::ranges::count(kSlate, tag) > 0) return {tag};
  if (!tag.starts_with(kPrefix)) return {};
  const std::vector<std::string_view> path = split(tag.substr(kPrefix.size()), ':');
  const bool fits = std::ssize(path) <= kMaxDepth + 1 &&
                    std::ranges::all_of(path, is_element_name) &&
                    std::ranges::find_first_of(path, kOfThisFile) == path.end();
  return fits ? path : std::vector<std::string_view>();
}

void write_tag(Node root, TagLine tag) {
  const std::vector<std::string_view> path = path_of(tag.name);
  Node node = root;
  if (path.empty()) {
    node = find_or_add(root, kOtherTags).append_child("TAG");
    node.append_attribute("name") = std::string(tag.name).c_str();
  } else {
    for (std::size_t i = 0; i + 1 < path.size(); ++i) node = find_or_add(node, path[i]);
    node = node.append_child(std::string(path.back()).c_str());
  }
  // XML 1.0 has no way to write most control characters.
  std::string value(tag.value);
  std::ranges::replace_if(
      value, [](unsigned char c) { return c < ' ' && c != '\n' && c != '\r' && c != '\t'; }, ' ');
  node.text() = value.c_str();
}

}  // namespace

void read_ixml(std::string_view body, AudioInfo& info) {
  // Chunks are padded with anything. What was parsed before an error still stands.
  pugi::xml_document document;
  document.load_buffer(body.data(), body.size());
  const Node found = child(document, "BWFXML");
  const Node root = found ? found : document;
  read_tracks(child(root, "TRACK_LIST"), info);
  read_timestamp(child(root, "SPEED"), info);
  read_fields(root, std::string(kPrefix), 0, info);
  info.remarks.append(child(child(root, "BEXT"), "BWF_ORIGINATOR").text().get()).push_back('\n');
}

std::string write_ixml(const TagLines& tags, std::span<const TrackName> tracks, int rate_hz,
                       int sample_bits) {
  if (tags.empty() && tracks.empty()) return "";
  pugi::xml_document document;
  Node root = document.append_child("BWFXML");
  root.append_child("IXML_VERSION").text() = "2.10";
  const std::optional<std::int64_t> start = time_reference(tags);
  for (const std::string& line : tags) {
    if (const TagLine tag(line); !start || tag.name != kTimeReference) write_tag(root, tag);
  }
  if (start) {
    Node speed = find_or_add(root, "SPEED");
    speed.append_child("FILE_SAMPLE_RATE").text() = rate_hz;
    speed.append_child("AUDIO_BIT_DEPTH").text() = sample_bits;
    speed.append_child(kStampHigh).text() = *start >> 32;
    speed.append_child(kStampLow).text() = *start & 0xFFFFFFFF;
    speed.append_child(kStampRate).text() = rate_hz;
  }
  if (!tracks.empty()) {
    Node list = root.append_child("TRACK_LIST");
    list.append_child("TRACK_COUNT").text() = tracks.size();
    for (int index = 1; const auto& [name, function] : tracks) {
      Node track = list.append_child("TRACK");
      track.append_child("CHANNEL_INDEX").text() = index;
      track.append_child("INTERLEAVE_INDEX").text() = index++;
      track.append_child("NAME").text() = name.c_str();
      if (!function.empty()) track.append_child("FUNCTION").text() = function.c_str();
    }
  }
  std::ostringstream text;
  document.save(text, "", pugi::format_raw, pugi::encoding_utf8);
  return text.str();
}

}  // namespace bearing
