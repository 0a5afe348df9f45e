#include "tools/audio/bed.h"

#include <algorithm>
#include <array>

#include "tools/audio/labels.h"
#include "tools/load/loudspeaker_names.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// "Ltf" for a name that ends in "Top Front Left". Empty if its last words name no side.
std::string abbreviation_of(std::span<const std::string> words) {
  constexpr std::array<std::string_view, 13> kWords = {
      "left", "right",  "centre", "center", "front",  "side",    "rear",
      "back", "middle", "wide",   "top",    "height", "surround"};
  auto first = words.end();
  while (first != words.begin() && std::ranges::count(kWords, first[-1]) > 0) --first;
  const auto has = [&](std::string_view word) { return std::count(first, words.end(), word) > 0; };
  const bool centre = has("centre") || has("center"), rear = has("rear") || has("back");
  const std::string side = has("left") ? "L" : has("right") ? "R" : centre ? "C" : "";
  if (side.empty()) return "";
  if (has("top") || has("height")) {
    const bool overhead = has("side") || has("middle") || (side == "C" && !has("front"));
    return side + (rear ? "tb" : overhead || has("surround") ? "tm" : "tf");
  }
  if (rear) return side + "rs";
  if (has("side")) return side + "ss";
  if (has("surround")) return side + "s";
  return side + (has("wide") ? "w" : centre && side != "C" ? "c" : "");
}

std::string loudspeaker_of_words(std::string_view text) {
  const std::vector<std::string_view> parts = split_words(text);
  if (parts.empty()) return "";
  if (std::string whole = usual_loudspeaker_name(parts.back()); !whole.empty()) return whole;
  std::vector<std::string> words = words_of(text);
  // iXML's functions end in their layout, as "L-GENERIC" and "L-5.1" do.
  std::erase_if(words, [](const std::string& word) {
    return word == "generic" || word == "lcrs" || parse_number(word);
  });
  if (words.empty()) return "";
  const std::string abbreviation = abbreviation_of(words);
  return usual_loudspeaker_name(abbreviation.empty() ? words.back() : abbreviation);
}

// What FFmpeg calls any 4 or 16 channels that come without a layout, by its version and the format.
constexpr std::array kFfmpegGuesses = {"L,R,C,Cs",
                                       "L,R,C,Ls,Rs,Cs,Lss,Rss,Ltf,Ctf,Rtf,Ltr,Ctb,Rtr,Lw,Rw",
                                       "L,R,C,Lrs,Rrs,Cs,Ls,Rs,Ltf,Ctf,Rtf,Ltr,Ctb,Rtr,Lw,Rw",
                                       "L,R,C,LFE,Lrs,Rrs,Lc,Rc,Ls,Rs,Ltf,Rtf,Ltr,Rtr,Ltm,Rtm"};

// A layout file may put a loudspeaker this far from where its name does.
constexpr float kSameLoudspeakerDeg = 27;

bool is_symmetric(const Layout& layout) {
  return std::ranges::all_of(layout.loudspeakers, [&](Loudspeaker mirrored) {
    mirrored.direction.y *= -1;
    return std::ranges::any_of(layout.loudspeakers, [&](const Loudspeaker& other) {
      return in_one_direction(mirrored, other);
    });
  });
}

}  // namespace

std::string loudspeaker_of_track(std::string_view name) {
  const std::size_t function = std::min(name.find('('), name.size());
  const std::string by_function = loudspeaker_of_words(name.substr(function));
  return by_function.empty() ? loudspeaker_of_words(name.substr(0, function)) : by_function;
}

std::optional<Bed> find_bed(std::span<const std::string> names, std::span<const int> picks) {
  if (names.empty()) return {};
  std::vector<std::string> loudspeakers;
  std::vector<int> tracks;
  for (const int pick : picks) {
    std::string name = loudspeaker_of_track(names[pick]);
    if (name.empty() || (name != "LFE" && std::ranges::count(loudspeakers, name) > 0)) continue;
    loudspeakers.push_back(std::move(name));
    tracks.push_back(pick);
  }
  const Layout layout = layout_of_names(loudspeakers).value_or(Layout{});
  // A recorder's mix of L and R beside one more track is no bed.
  const bool most =
      tracks.size() == picks.size() || (tracks.size() > 2 && 2 * tracks.size() > picks.size());
  if (!most || layout.loudspeakers.size() < 2 || !is_symmetric(layout)) return {};
  const std::string standard = standard_name_of(layout);
  return Bed{{standard.empty() ? join(loudspeakers, ",") : standard, layout}, tracks};
}

std::optional<StatedBed> StatedBed::find(const AudioInfo& file, std::span<const int> picks) {
  if (const std::optional<Bed> named = find_bed(file.tracks, picks)) {
    return StatedBed{*named, file.tracks_evidence};
  }
  const std::optional<Bed> bed = find_bed(file.layout.names, picks);
  if (!bed || !std::ranges::is_sorted(picks)) return {};
  const bool guess =
      std::ssize(picks) < file.channels || std::ranges::count(kFfmpegGuesses, bed->name) > 0;
  return StatedBed{*bed, file.layout.evidence,
                   guess || file.layout.is_mask || file.content != Content::unknown, guess};
}

bool StatedBed::agrees_with(const Layout& other) const {
  const auto same = [](const Loudspeaker& a, const Loudspeaker& b) {
    return a.channel == b.channel &&
           angle_between_deg(a.direction, b.direction) < kSameLoudspeakerDeg;
  };
  return std::ranges::is_permutation(layout.loudspeakers, other.loudspeakers, same);
}

std::string StatedBed::advice() const {
  return "by " + evidence + " it is " + description() + "; if that holds, give --input " + name;
}

}  // namespace bearing
