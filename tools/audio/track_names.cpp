#include "tools/audio/track_names.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/labels.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::string_view kLetters = "wyzxvtrsuqomklnp";  // in ACN order
constexpr std::string_view kDigits = "0123456789";
constexpr int kW = 0, kY = 1, kZ = 2, kX = 3;

struct CapsuleNames {
  std::array<std::string_view, 4> names;
  bool endfire;
};
constexpr std::array<CapsuleNames, 5> kCapsuleNames = {{
    {{"flu", "frd", "bld", "bru"}, false},
    {{"lfu", "rfd", "lbd", "rbu"}, false},
    {{"lf", "rf", "lb", "rb"}, false},
    {{"fld", "brd", "blu", "fru"}, true},
    {{"lfd", "rbd", "lbu", "rfu"}, true},
}};

using Words = std::vector<std::string>;

bool has_any(const Words& words, std::initializer_list<std::string_view> wanted) {
  return std::ranges::find_first_of(words, wanted) != words.end();
}

std::string without_number(const std::string& word) {
  return word.substr(0, word.find_last_not_of(kDigits) + 1);
}

// Of "ACN12" or "ACN 12".
std::optional<int> acn_of(const Words& words) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (without_number(words[i]) != "acn") continue;
    const bool apart = words[i] == "acn" && i + 1 < words.size();
    const std::string number = apart ? words[i + 1] : words[i].substr(3);
    int acn = kMaxHarmonics;
    std::from_chars(number.data(), number.data() + number.size(), acn);
    if (acn < kMaxHarmonics) return acn;
  }
  return {};
}

// The last letter that stands alone, or failing that one with a prefix or a number: "AmbiW", "W1".
std::optional<int> letter_of(const Words& words) {
  const Words backwards(words.rbegin(), words.rend());
  for (const std::string_view prefix : {"", "ambi", "amb", "foa"}) {
    for (const bool numbered : {false, true}) {
      for (const std::string& word : backwards) {
        const std::string stem = numbered ? without_number(word) : word;
        if (stem.size() != prefix.size() + 1 || !stem.starts_with(prefix)) continue;
        const std::size_t acn = kLetters.substr(0, numbered ? 4 : 16).find(stem.back());
        if (acn != std::string_view::npos) return static_cast<int>(acn);
      }
    }
  }
  return {};
}

std::optional<int> harmonic_of(std::string_view name) {
  const Words words = words_of(name);
  if (const auto acn = acn_of(words)) return acn;
  const std::optional<int> letter = letter_of(words);
  return letter > kX && kind_of_track(name) == TrackKind::head_locked ? std::nullopt : letter;
}

Content content_of_name(std::string_view name) {
  const Content content = content_of_words(name);
  return content != Content::unknown ? content
                                     : content_of_words(without_number(std::string(name)));
}

// The content that all of the tracks name.
Content common_content(std::span<const std::string> names, std::span<const int> tracks) {
  const Content first = content_of_name(names[tracks[0]]);
  const auto agrees = [&](int track) {
    return track < 0 || content_of_name(names[track]) == first;
  };
  return std::ranges::all_of(tracks, agrees) ? first : Content::unknown;
}

// `tracks` has one entry for each harmonic. Stray letters, such as an L and an R, complete no
// shape.
std::optional<TrackSet> scene_of(std::span<const std::string> names, std::vector<int> tracks) {
  std::optional<SceneShape> best;
  for (const SceneShape shape : scene_shapes()) {
    bool whole = true;
    for (int acn = 0; acn < shape.harmonics(); ++acn) whole &= !shape.has(acn) || tracks[acn] >= 0;
    if (whole && (!best || shape.present_harmonics() > best->present_harmonics())) best = shape;
  }
  if (!best) return {};
  tracks.resize(best->harmonics());
  for (int acn = 0; acn < best->harmonics(); ++acn) tracks[acn] = best->has(acn) ? tracks[acn] : -1;

  Content content = common_content(names, tracks);
  const bool stated = content != Content::unknown && content != Content::a_format;
  const auto in_order = [&](std::vector<int> harmonics) {
    std::erase_if(harmonics, [&](int acn) { return tracks[acn] < 0; });
    return std::ranges::is_sorted(harmonics, {}, [&](int acn) { return tracks[acn]; });
  };
  if (!stated) {
    content = acn_of(words_of(names[tracks[kW]])) || in_order({kW, kY, kZ, kX}) ? Content::ambix
              : in_order({kW, kX, kY, kZ})                                      ? Content::fuma
                                                                                : Content::unknown;
  }
  return TrackSet{content, stated, *best, false, std::move(tracks)};
}

// A second W after a whole scene opens the next. A name that comes twice within a scene is taken
// where it is nearer to W, and rather after it than before.
void find_scenes(std::span<const std::string> names, std::vector<TrackSet>& sets) {
  std::vector<int> tracks(kMaxHarmonics, -1);
  for (int track = 0; track < std::ssize(names); ++track) {
    const std::optional<int> acn = harmonic_of(names[track]);
    if (!acn) continue;
    if (*acn == kW && tracks[kW] >= 0) {
      if (const auto set = scene_of(names, tracks)) {
        sets.push_back(*set);
        std::ranges::fill(tracks, -1);
      }
    }
    if (*acn == kW || tracks[kW] < 0 || tracks[*acn] < tracks[kW]) tracks[*acn] = track;
  }
  if (const auto set = scene_of(names, tracks)) sets.push_back(*set);
}

void find_capsules(std::span<const std::string> names, std::vector<TrackSet>& sets) {
  const auto find = [&](std::string_view word) {
    return std::ranges::find_if(
        names, [&](const std::string& name) { return has_any(words_of(name), {word}); });
  };
  for (const CapsuleNames& capsules : kCapsuleNames) {
    if (capsules.names[0] == "lf" && find("lfe") != names.end()) continue;  // loudspeakers
    TrackSet set{Content::a_format, true, {}, capsules.endfire, {}};
    for (const std::string_view name : capsules.names) {
      const auto track = find(name);
      if (track != names.end()) set.tracks.push_back(static_cast<int>(track - names.begin()));
    }
    std::vector<int> sorted = set.tracks;
    std::ranges::sort(sorted);
    if (sorted.size() == 4 && std::ranges::adjacent_find(sorted) == sorted.end()) {
      sets.push_back(set);
    }
  }
}

// Tracks that name only their convention, as "AmbiX 1" to "AmbiX 4" do, stand in its order.
void find_counted(std::span<const std::string> names, std::vector<TrackSet>& sets) {
  for (const Content content : {Content::ambix, Content::n3d, Content::fuma, Content::a_format}) {
    TrackSet set{content, true, {}, false, {}};
    std::vector<int> tracks;
    for (int track = 0; track < std::ssize(names); ++track) {
      if (content_of_name(names[track]) == content) tracks.push_back(track);
    }
    const int count = static_cast<int>(tracks.size());
    if (content == Content::a_format) {
      if (count == 4) set.tracks = tracks;
    } else if (const auto layout = AmbisonicLayout::find(convention_of(content), count)) {
      set.shape = layout->shape;
      set.tracks.resize(set.shape.harmonics() + (set.shape.head_locked ? 2 : 0), -1);
      for (int i = 0; i < count; ++i) set.tracks[layout->routes[i].channel] = tracks[i];
    }
    if (!set.tracks.empty()) sets.push_back(set);
  }
}

}  // namespace

bool names_a_part(std::string_view name) {
  const Words words = words_of(name);
  const auto is_capsule = [&](const CapsuleNames& capsules) {
    return std::ranges::find_first_of(words, capsules.names) != words.end();
  };
  return acn_of(words) || letter_of(words).value_or(kX + 1) <= kX ||
         std::ranges::any_of(kCapsuleNames, is_capsule) ||
         content_of_name(name) != Content::unknown;
}

std::vector<TrackSet> find_track_sets(std::span<const std::string> names) {
  std::vector<TrackSet> sets;
  find_scenes(names, sets);
  find_capsules(names, sets);
  if (sets.empty()) find_counted(names, sets);
  return sets;
}

TrackKind kind_of_track(std::string_view name) {
  Words words = words_of(name);
  if (trim(name).empty()) return TrackKind::unnamed;
  if (mentions(name, "headlocked") || mentions(name, "nondiegetic") ||
      has_any(words, {"hl", "hll", "hlr"})) {
    return TrackKind::head_locked;
  }
  if (words.size() == 1 && has_any(words, {"l", "left"})) return TrackKind::left;
  if (words.size() == 1 && has_any(words, {"r", "right"})) return TrackKind::right;
  std::ranges::transform(words, words.begin(), without_number);
  if (has_any(words, {"mix", "mixl", "mixr", "trl", "trr", "boom", "lav", "ltc", "timecode", "lfe",
                      "left", "right", "ls", "rs", "centre", "center"})) {
    return TrackKind::foreign;
  }
  return name.find_first_of(kDigits) != std::string_view::npos ? TrackKind::numbered
                                                               : TrackKind::other;
}

std::vector<TrackName> name_tracks(const AudioFormat& format) {
  if (!format.convention) return {};
  const Convention convention = *format.convention;
  const int channels = format.channels;
  const int harmonics = harmonic_count(harmonic_degree(channels) - 1);
  const bool fuma = convention == Convention::fuma;
  const std::string scale = fuma ? "FuMa" : convention == Convention::n3d ? "N3D" : "SN3D";
  std::vector<TrackName> names;
  for (int channel = 0; channel < harmonics; ++channel) {
    const int acn = channel_meaning(convention, channel).acn;
    const std::string number = "ACN" + std::to_string(acn);
    const bool lettered = fuma || acn <= kX;
    names.push_back(
        {lettered ? std::string(1, static_cast<char>(kLetters[acn] - 'a' + 'A')) : number,
         fuma ? scale : join({number, scale}, "-")});
  }
  if (channels == harmonics + 2) {
    names.insert(names.end(), {{"Head-locked L", ""}, {"Head-locked R", ""}});
  }
  names.resize(channels);
  return names;
}

}  // namespace bearing
