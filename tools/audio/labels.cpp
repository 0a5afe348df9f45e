#include "tools/audio/labels.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

#include "tools/audio/track_names.h"
#include "tools/load/loudspeaker_names.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::size_t kMaxRemarkBytes = 1 << 16;
constexpr std::string_view kTrackNamesTag = "TRACK_NAMES";

// The track of a key such as "zTRK3" or "sTRK3", or 0.
int track_of_key(std::string_view key) {
  const std::string folded = fold_name(key);
  const std::size_t at = folded.rfind("trk");
  int track = 0;
  if (at == std::string::npos) return track;
  std::from_chars(folded.data() + at + 3, folded.data() + folded.size(), track);
  return track;
}

// Takes in the fields that describe the channels, and gives the rest of the text.
std::string take_fields(std::string_view text, const std::string& place, AudioInfo& info) {
  text = text.substr(0, text.find('\0'));
  if (info.remarks.size() < kMaxRemarkBytes) info.remarks.append(text).push_back('\n');
  std::map<int, std::string> names;
  std::string rest;
  while (!text.empty()) {
    const std::size_t size = std::min(text.find_first_of("\r\n|;"), text.size());
    const std::string_view field = text.substr(0, size);
    const std::string_view whole = text.substr(0, size + (text.substr(size, 2) == "\r\n" ? 2 : 1));
    text.remove_prefix(whole.size());
    const TagLine pair(field);
    const int track = pair.name == field ? 0 : track_of_key(pair.name);
    if (track > 0) {
      names[track] = to_utf8(trim(pair.value));
    } else if (lower_case(field).find("rec mode=") != std::string::npos) {
      label(content_of_words(field), place, info);
    } else {
      rest += whole;
    }
  }
  label_tracks(names, "the track names in " + place, info);
  return rest;
}

}  // namespace

std::vector<std::string> words_of(std::string_view text) {
  std::string plain = lower_case(text);
  std::ranges::replace_if(
      plain, [](unsigned char c) { return std::isalnum(c) == 0; }, ' ');
  const auto words = split_words(plain);
  return {words.begin(), words.end()};
}

bool mentions(std::string_view text, std::string_view name) {
  const std::vector<std::string> words = words_of(text);
  for (auto first = words.begin(); first != words.end(); ++first) {
    std::string run;
    for (auto word = first; word != words.end() && run.size() < name.size(); ++word) run += *word;
    if (run == name) return true;
  }
  return false;
}

Content content_of_words(std::string_view text) {
  const auto has = [text](std::string_view name) { return mentions(text, name); };
  std::vector<Content> named;
  if (has("ambix") || has("sn3d")) named.push_back(Content::ambix);
  if (has("n3d")) named.push_back(Content::n3d);
  if (has("fuma") || has("fursemalham")) named.push_back(Content::fuma);
  if (has("modeambisonicsa") || has("ambisonicsaformat") || has("ambisonicaformat") ||
      lower_case(text).find("a-format") != std::string::npos) {
    if (has("bformat") || has("fromaformat")) return Content::unknown;
    named.push_back(Content::a_format);
  }
  return named.size() == 1 ? named[0] : Content::unknown;
}

void label(Content content, std::string evidence, AudioInfo& info) {
  if (content == Content::unknown || info.content != Content::unknown) return;
  info.content = content;
  info.evidence = std::move(evidence);
}

void label_tracks(const std::map<int, std::string>& names, std::string evidence, AudioInfo& info) {
  if (names.empty() || std::ranges::any_of(info.tracks, names_a_part)) return;
  // Recorders number tracks by their inputs, not all of which were recorded. A list that is short
  // may also have been cut off, and then its numbers must be those of the channels.
  const bool complete = std::ssize(names) == info.channels;
  if (!complete && (names.begin()->first < 1 || names.rbegin()->first > info.channels)) return;
  std::vector<std::string> tracks(info.channels);
  for (int next = 0; const auto& [number, name] : names) {
    tracks[complete ? next++ : number - 1] = name;
  }
  if (!info.tracks.empty() && std::ranges::none_of(tracks, names_a_part)) return;
  info.tracks = std::move(tracks);
  info.tracks_evidence = std::move(evidence);
}

void label_channels(StatedLayout layout, AudioInfo& info) {
  if (std::ssize(layout.names) != info.channels) return;
  if (std::ranges::any_of(layout.names, names_a_part)) {
    std::map<int, std::string> names;
    for (int track = 0; const std::string& name : layout.names) names[++track] = name;
    label_tracks(names, std::move(layout.evidence), info);
  } else if (info.layout.names.empty()) {
    info.layout = std::move(layout);
  }
}

void label_mask(std::uint32_t mask, AudioInfo& info) {
  label_channels({names_of_mask(mask), "its channel mask", true}, info);
}

void add_remark(std::string_view name, std::string_view text, const std::string& place,
                AudioInfo& info) {
  const std::string rest = take_fields(text, place, info);
  label(content_of_words(rest), place, info);
  if (find_tag(info.tags, name).empty()) add_tag(name, rest, info);
}

void add_comment(std::string_view name, std::string_view value, AudioInfo& info) {
  constexpr std::array kOfTheCoding = {"encoder", "waveformatextensible", "replaygain",
                                       "r128",    "metadatablockpicture", "coverart"};
  constexpr std::array kFreeText = {"comment", "description", "codinghistory", "encodedby",
                                    "originator"};
  const std::string key = fold_name(name);
  if (key == fold_name(kTrackNamesTag)) {
    std::map<int, std::string> names;
    for (int track = 0; const std::string_view part : split(value, ',')) {
      names[++track] = to_utf8(trim(part));
    }
    label_tracks(names, "the track names in its tags", info);
  } else if (key == "waveformatextensiblechannelmask") {
    const std::string_view digits = value.substr(std::min<std::size_t>(2, value.size()));  // "0x3F"
    std::uint32_t mask = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), mask, 16);
    label_mask(mask, info);
  } else if (std::ranges::count(kFreeText, key) > 0) {
    add_tag(name, take_fields(value, "its tags", info), info);
  } else if (std::ranges::none_of(kOfTheCoding, [&](auto kind) { return key.starts_with(kind); })) {
    add_tag(name, value, info);
  }
}

TagLines tags_with_track_names(const AudioFormat& format) {
  TagLines tags = format.tags;
  std::vector<std::string> names;
  for (const TrackName& track : name_tracks(format)) names.push_back(track.text());
  if (!names.empty()) tags.push_back(std::string(kTrackNamesTag) + "=" + join(names, ","));
  return tags;
}

}  // namespace bearing
