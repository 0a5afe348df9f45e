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

Tags read_tags_and_covers(const AVFormatContext& format, const AVStream& stream) {
  Tags tags, pictures;
  for (const AVStream* other : av::streams_of(format)) {
    if ((other->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0) continue;
    const AVPacket& image = other->attached_pic;
    const std::optional<Cover> cover = Cover::of_image(
        {reinterpret_cast<const char*>(image.data), static_cast<std::size_t>(image.size)});
    if (cover) pictures.push_back(cover->tag());
  }
  for (const Tag& tag : read_tags(format, stream)) {
    if (!is_picture(tag)) {
      tags.push_back(tag);
      continue;
    }
    for (const std::string_view value : split(tag.value, ';')) {
      pictures.push_back({tag.name, std::string(trim(value))});
    }
  }
  tags.insert(tags.end(), pictures.begin(), pictures.end());
  return tags;
}

std::vector<Cover> take_covers(Tags& tags) {
  std::vector<Cover> covers;
  for (Tag& tag : std::exchange(tags, {})) {
    if (std::optional<Cover> cover = Cover::of_tag(tag)) {
      covers.push_back(*std::move(cover));
    } else {
      tags.push_back(std::move(tag));
    }
  }
  return covers;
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
