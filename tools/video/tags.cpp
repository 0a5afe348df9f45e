#include "tools/video/tags.h"

#include <algorithm>
#include <array>
#include <cctype>

#include "tools/audio/labels.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// libavformat's names, where they differ from ours in more than case.
constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kRenamed = {
    {{"TRACK", "TRACKNUMBER"}, {"DISC", "DISCNUMBER"}, {"ALBUM_ARTIST", "ALBUMARTIST"}}};

constexpr std::array<std::string_view, 14> kTechnical = {
    "MAJOR_BRAND", "MINOR_VERSION", "COMPATIBLE_BRANDS", "HANDLER_NAME",
    "VENDOR_ID",   "ENCODER",       "LANGUAGE",          "DURATION",
    "ITUN",        "BPS",           "NUMBER_OF_",        "_STATISTICS_",
    "R128_",       "REPLAYGAIN_"};

constexpr std::array<std::string_view, 13> kOfItunes = {
    "title", "artist", "album_artist", "album", "composer",    "date",         "comment",
    "genre", "track",  "copyright",    "disc",  "description", "creation_time"};

// Empty for what is no tag of ours.
std::string name_of(std::string key) {
  for (char& c : key) {
    if (c < ' ' || c > '}' || c == '=') return "";
    c = static_cast<char>(std::toupper(c));
  }
  for (const auto& [theirs, ours] : kRenamed) {
    if (key == theirs) return std::string(ours);
  }
  const auto opens_key = [&](std::string_view start) { return key.starts_with(start); };
  return std::ranges::any_of(kTechnical, opens_key) ? "" : key;
}

std::string key_of(const Tag& tag) {
  for (const auto& [theirs, ours] : kRenamed) {
    if (lower_case(tag.name) == lower_case(ours)) return lower_case(theirs);
  }
  return lower_case(tag.name);
}

}  // namespace

Tags read_tags(const AVFormatContext& format, const AVStream& stream) {
  Tags tags;
  for (const AVDictionary* metadata : {format.metadata, stream.metadata}) {
    const AVDictionaryEntry* entry = nullptr;
    while ((entry = AV(av_dict_get)(metadata, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
      const std::string name = name_of(entry->key);
      if (name.empty() || std::ranges::count(tags, name, &Tag::name) > 0) continue;
      if (metadata == stream.metadata && content_of_words(entry->value) != Content::unknown &&
          name == "TITLE") {
        continue;  // a label of the channels
      }
      tags.push_back({name, to_utf8(entry->value)});
    }
  }
  return tags;
}

void write_tags(const Tags& tags, AVFormatContext& format) {
  for (const Tag& tag : tags) {
    const std::string key = key_of(tag);
    const bool again = AV(av_dict_get)(format.metadata, key.c_str(), nullptr, 0) != nullptr;
    const std::string value = (again ? "; " : "") + tag.value;
    AV(av_dict_set)(&format.metadata, key.c_str(), value.c_str(), AV_DICT_APPEND);
  }
}

bool fit_itunes(const Tags& tags) {
  return std::ranges::all_of(
      tags, [](const Tag& tag) { return std::ranges::count(kOfItunes, key_of(tag)) > 0; });
}

}  // namespace bearing
