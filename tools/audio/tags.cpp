#include "tools/audio/tags.h"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "tools/audio/convert/resampler.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::size_t kMaxTags = 100, kMaxTagBytes = 1 << 16;
constexpr std::int64_t kMaxTimeReference = std::int64_t{1} << 52;  // any rate keeps it in range

}  // namespace

TagLine::TagLine(std::string_view line)
    : name(line.substr(0, line.find('='))),
      value(line.substr(std::min(name.size() + 1, line.size()))) {}

void add_tag(std::string_view name, std::string_view value, AudioInfo& info) {
  value = trim(value.substr(0, value.find('\0')));
  const auto allowed = [](char c) { return c >= ' ' && c <= '}' && c != '='; };
  if (name.empty() || !std::ranges::all_of(name, allowed) || value.empty() ||
      name.size() + value.size() > kMaxTagBytes || info.tags.size() >= kMaxTags) {
    return;
  }
  std::string line(name);
  for (char& letter : line) letter = static_cast<char>(std::toupper(letter));
  info.tags.push_back(line + "=" + to_utf8(value));
}

std::string_view find_tag(const TagLines& tags, std::string_view name) {
  for (const std::string& line : tags) {
    if (const TagLine tag(line); tag.name == name) return tag.value;
  }
  return "";
}

std::optional<std::int64_t> time_reference(const TagLines& tags) {
  const std::string_view text = find_tag(tags, kTimeReference);
  std::int64_t frames = -1;
  const char* const end = text.data() + text.size();
  if (std::from_chars(text.data(), end, frames).ptr != end) return {};
  return frames >= 0 && frames < kMaxTimeReference ? std::optional(frames) : std::nullopt;
}

TagLines retimed(TagLines tags, int from_hz, int to_hz, std::int64_t skipped) {
  if (skipped > 0) {  // a video's counts its frames, whose rate only the picture has
    std::erase_if(tags, [](const std::string& line) { return TagLine(line).name == "TIMECODE"; });
  }
  const std::optional<std::int64_t> start = time_reference(tags);
  if (!start) return tags;
  const std::int64_t moved = resampled_length(*start, from_hz, to_hz) + skipped;
  for (std::string& line : tags) {
    if (TagLine(line).name != kTimeReference) continue;
    line = std::string(kTimeReference) + "=" + std::to_string(moved);
  }
  return tags;
}

}  // namespace bearing
