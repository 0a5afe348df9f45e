#include "tools/io/labels.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <map>
#include <set>

#include "tools/io/text.h"

namespace bearing {
namespace {

constexpr std::size_t kMaxTags = 100, kMaxTagBytes = 1 << 16;
constexpr std::array<std::string_view, 4> kCapsules = {"flu", "frd", "bld", "bru"};

// The runs of letters and digits, in lower case.
std::vector<std::string> words_of(std::string_view text) {
  std::string plain = lower_case(text);
  std::ranges::replace_if(
      plain, [](unsigned char c) { return std::isalnum(c) == 0; }, ' ');
  const auto words = split_words(plain);
  return {words.begin(), words.end()};
}

// The first four tracks tell the conventions apart. "Ambi W" counts as "W".
Content content_of_tracks(const std::map<double, std::string>& names) {
  std::string order;
  for (int track = 1; track <= 4 && names.contains(track); ++track) {
    const auto words = words_of(names.at(track));
    order += (words.empty() ? "" : words.back()) + " ";
  }
  if (order == "w y z x ") return Content::ambix;
  if (order == "w x y z " || order == "w x y ") return Content::fuma;
  if (order == "flu frd bld bru " || order == "lf rf lb rb ") return Content::a_format;
  return Content::unknown;
}

// What stands between <name> and </name>.
std::string_view element(std::string_view xml, const std::string& name) {
  const std::size_t open = xml.find("<" + name + ">");
  if (open == std::string_view::npos) return {};
  xml.remove_prefix(open + name.size() + 2);
  return xml.substr(0, xml.find("</" + name + ">"));
}

// Track names give the order of the channels but not their scaling, so N3D has to be said.
void label_from_both(Content tracks, std::string_view text, const std::string& place,
                     AudioInfo& info) {
  const Content said = content_of_words(text);
  if (tracks != Content::ambix || said != Content::n3d) {
    label(tracks, "the track names in " + place, info);
  }
  label(said, place, info);
}

}  // namespace

Content content_of_words(std::string_view text) {
  std::string words = " ";
  for (const std::string& word : words_of(text)) words += word + " ";
  const auto has = [&](const char* phrase) { return words.find(phrase) != std::string::npos; };
  std::vector<Content> named;
  if (has(" ambix ") || has(" sn3d ")) named.push_back(Content::ambix);
  if (has(" n3d ")) named.push_back(Content::n3d);
  if (has(" fuma ") || has(" furse malham ")) named.push_back(Content::fuma);
  if (has(" mode ambisonics a ") || has(" ambisonics a format ") || has(" ambisonic a format ") ||
      lower_case(text).find("a-format") != std::string::npos) {
    named.push_back(Content::a_format);
  }
  return named.size() == 1 ? named[0] : Content::unknown;
}

void label(Content content, std::string evidence, AudioInfo& info) {
  if (content == Content::unknown || info.content != Content::unknown) return;
  info.content = content;
  info.evidence = std::move(evidence);
}

void label_from_ixml(std::string_view xml, AudioInfo& info) {
  const std::string text = lower_case(xml);
  std::map<double, std::string> names;
  std::string_view rest = element(text, "track_list");
  for (int count = 1; count <= kMaxFileChannels; ++count) {
    const std::string_view track = element(rest, "track");
    if (track.empty()) break;
    names[parse_number(element(track, "interleave_index")).value_or(count)] =
        element(track, "name");
    rest.remove_prefix(track.data() + track.size() - rest.data());
  }
  label_from_both(content_of_tracks(names), element(text, "note"), "the iXML chunk", info);
}

void label_from_text(std::string_view text, const std::string& place, AudioInfo& info) {
  const std::string lower = lower_case(text);
  std::map<double, std::string> names;
  for (int track = 1; track <= 4; ++track) {
    const std::string key = "trk" + std::to_string(track) + "=";
    const std::size_t at = lower.find(key);
    if (at == std::string::npos) break;
    const std::size_t start = at + key.size();
    names[track] = lower.substr(start, lower.find_first_of("\r\n", start) - start);
  }
  label_from_both(content_of_tracks(names), text, place, info);
}

void label_from_file_names(const std::vector<std::string>& paths, AudioInfo& info) {
  if (std::ssize(paths) != info.channels) return;
  std::map<double, std::string> names;
  int track = 0;
  for (const std::string& path : paths) names[++track] = std::filesystem::path(path).stem();
  // The names outrank the files' own labels, which cannot know the order they were given in.
  if (const Content content = content_of_tracks(names); content != Content::unknown) {
    info.content = content;
    info.evidence = "the file names";
  }
}

bool restore_track_order(std::vector<std::string>& paths) {
  if (paths.size() < 2) return false;
  const auto track_of = [](const std::string& path) {
    const auto words = words_of(std::filesystem::path(path).stem().string());
    const std::string last = words.empty() ? "" : words.back();
    const auto capsule = std::ranges::find(kCapsules, last);
    if (capsule != kCapsules.end()) return std::optional<double>(capsule - kCapsules.begin());
    return parse_number(last.substr(last.find_last_not_of("0123456789") + 1));
  };
  std::set<double> tracks;
  for (const std::string& path : paths) {
    const auto track = track_of(path);
    if (!track || !tracks.insert(*track).second) return false;
  }
  // Locales differ on whether "1.wav" comes before "10.wav", so it is the first digits that tell.
  const auto initial = [&](const std::string& path) {
    return format_number(*track_of(path), 0)[0];
  };
  const bool alphabetical = std::ranges::is_sorted(paths) ||
                            (paths.size() >= 10 && std::ranges::is_sorted(paths, {}, initial));
  const bool consecutive =
      *tracks.rbegin() - *tracks.begin() + 1 == static_cast<double>(paths.size());
  if (!alphabetical || !consecutive || std::ranges::is_sorted(paths, {}, track_of)) return false;
  std::ranges::sort(paths, {}, track_of);
  return true;
}

void add_tag(std::string_view name, std::string_view value, AudioInfo& info) {
  value = trim(value.substr(0, value.find('\0')));
  if (value.empty() || value.size() > kMaxTagBytes || info.tags.size() >= kMaxTags) return;
  info.tags.push_back(std::string(name) + "=" + to_utf8(value));
}

}  // namespace bearing
