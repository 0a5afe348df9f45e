#include "tools/video/sound_entry.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "codec/dsp/harmonics.h"
#include "tools/audio/core_audio_layout.h"
#include "tools/audio/labels.h"
#include "tools/text/text.h"

namespace bearing::mp4 {
namespace {

using Patches = std::vector<SoundEntry::Patch>;

// QuickTime has three versions of the fields before the boxes.
constexpr std::array<std::size_t, 3> kFieldBytes = {28, 44, 64};
constexpr std::size_t kVersionOffset = 8, kBitsOffset = 18;

// SA3D: version 1, type 1, order 4, ordering 1, normalisation 1, channels 4, and 4 for each.
constexpr std::size_t kAmbixCountOffset = 8, kAmbixMapOffset = 12;
constexpr std::uint64_t kHeadLockedFlag = 0x80;  // in the type

// Loudspeakers, and layouts, by their numbers in ISO/IEC 23091-3.
constexpr std::string_view kIsoLoudspeakers =
    "L R C LFE Ls Rs Lc Rc Lrs Rrs Cs Lss Rss Lss Rss Lw Rw Ltf Rtf Ctf Ltr Rtr Ctb Ltm Rtm Ctm "
    "LFE "
    "B+045 B-045 B+000 U+110 U-110";
constexpr std::array<std::pair<unsigned, std::string_view>, 4> kIsoLayouts = {
    {{3, "C L R"}, {5, "C L R Ls Rs"}, {6, "C L R Ls Rs LFE"}, {12, "C L R Ls Rs Lrs Rrs LFE"}}};

// libavformat takes the number of channels from these boxes, or refuses the file for them.
constexpr std::array<std::string_view, 4> kHidden = {"SA3D", "SAND", "chan", "chnl"};

void rename(const Box& box, const char* type, Patches& patches) {
  patches.push_back({box.body.data() - 4, type});
}

// ISO/IEC 23003-5. libavformat 5.1 ignores the width in "pcmC", so it is shown QuickTime's like.
std::optional<SampleForm> read_iso_pcm(const Box& entry, const Box& config, Patches& patches) {
  const int bits = static_cast<int>(get(config.body, 5, 1));
  const SampleForm form{
      entry.type == "fpcm" ? SampleForm::Coding::floating : SampleForm::Coding::signed_integer,
      bits / 8, (get(config.body, 4, 1) & 1) == 0};
  if (bits % 8 != 0 || !form.can_be_read()) return {};
  rename(entry, bits == 64 ? "fl64" : "twos", patches);
  rename(config, "free", patches);
  patches.push_back({entry.body.data() + kBitsOffset, put(bits, 2)});
  return form;
}

// libavformat takes the bits of Core Audio's integers for their width, which may be more.
std::optional<SampleForm> read_padded_pcm(const Box& entry, Patches& patches) {
  constexpr std::size_t kChannels = 40, kBits = 48, kFlags = 52, kFrameBytes = 56;
  constexpr unsigned kFloat = 1, kBigEndian = 2, kAlignedHigh = 16;
  const std::uint64_t bits = get(entry.body, kBits, 4), flags = get(entry.body, kFlags, 4);
  const std::uint64_t width =
      get(entry.body, kFrameBytes, 4) / std::max<std::uint64_t>(get(entry.body, kChannels, 4), 1);
  if ((flags & kFloat) != 0 || bits == 0 || bits >= 8 * width || width > 4) return {};
  patches.push_back({entry.body.data() + kBits, put(8 * width, 4)});
  const int padding = static_cast<int>(width - (bits + 7) / 8);
  return SampleForm{SampleForm::Coding::signed_integer, static_cast<int>(width),
                    (flags & kBigEndian) != 0, padding, (flags & kAlignedHigh) == 0};
}

// The specification's two examples disagree. In one the map gives the channel of each component,
// and in the other, which stores the head-locked pair first, the component of each channel. That
// reading is taken only if the first would put the pair among the harmonics.
std::vector<std::string> names_by_map(const std::vector<int>& map) {
  const int count = static_cast<int>(map.size());
  const int degrees = harmonic_degree(count);
  const int harmonics = count == degrees * degrees + 2 ? count - 2 : count;
  const bool pair_inside = harmonics < count && std::min(map[count - 2], map[count - 1]) != 0 &&
                           std::max(map[count - 2], map[count - 1]) != count - 1;
  std::vector<std::string> names(count);
  for (int i = 0; i < count; ++i) {
    const int component = pair_inside ? map[i] : i;
    names[pair_inside ? i : map[i]] = component < harmonics    ? "ACN" + std::to_string(component)
                                      : component == harmonics ? "Head-locked L"
                                                               : "Head-locked R";
  }
  return names;
}

std::string label_ambisonics(std::string_view box, AudioInfo& info) {
  if ((get(box, 0, 2) & ~kHeadLockedFlag) != 0 || get(box, 6, 2) != 0) {
    return "its SA3D box names another convention than ACN and SN3D, and is ignored; give --input "
           "if it is not AmbiX";
  }
  label(Content::ambix, "the SA3D box", info);
  const std::uint64_t count = get(box, kAmbixCountOffset, 4);
  std::string misfit = "its SA3D box is for " + std::to_string(count) + " channels, but it has " +
                       std::to_string(info.channels);
  if (count == 0 || count > static_cast<std::uint64_t>(info.channels)) return misfit;
  std::vector<int> map(count), each(count);
  std::iota(each.begin(), each.end(), 0);
  for (const int i : each) map[i] = static_cast<int>(get(box, kAmbixMapOffset + 4 * i, 4));
  if (!std::ranges::is_permutation(map, each)) {
    return "the channel map of its SA3D box does not name each channel once, and is ignored";
  }
  std::vector<std::string> names = names_by_map(map);
  names.resize(info.channels);
  bearing::label_channels({std::move(names), "the SA3D box"}, info);
  return std::ssize(map) < info.channels ? misfit : "";
}

// "chnl" of version 0 has flags, a structure, the number of a layout, and if that is 0 a number for
// each loudspeaker.
std::vector<std::string> iso_layout_names(std::string_view box) {
  constexpr std::size_t kLayoutOffset = 5;
  if (box.size() <= kLayoutOffset || get(box, 0, 1) != 0 || get(box, 4, 1) != 1) return {};
  for (const auto& [number, names] : kIsoLayouts) {
    const std::vector<std::string_view> parts = split(names, ' ');
    if (number == get(box, kLayoutOffset, 1)) return {parts.begin(), parts.end()};
  }
  const std::vector<std::string_view> known = split(kIsoLoudspeakers, ' ');
  std::vector<std::string> names;
  for (const unsigned char number : box.substr(kLayoutOffset + 1, kMaxFileChannels)) {
    names.emplace_back(number < known.size() ? known[number] : "");
  }
  return get(box, kLayoutOffset, 1) == 0 ? names : std::vector<std::string>();
}

}  // namespace

SoundEntry SoundEntry::read(const Box& entry, bool iso, Patches& patches) {
  SoundEntry sound;
  sound.type = entry.type;
  const std::uint64_t version = iso ? 0 : get(entry.body, kVersionOffset, 2);
  if (version >= kFieldBytes.size() || entry.body.size() < kFieldBytes[version]) return sound;
  if (entry.type == "lpcm" && version == 2) sound.pcm = read_padded_pcm(entry, patches);
  for (const Box& box : children(entry.body, kFieldBytes[version])) {
    if (box.type == "pcmC") sound.pcm = read_iso_pcm(entry, box, patches);
    if (box.type == "srat") sound.rate_hz = static_cast<int>(get(box.body, 4, 4));
    if (box.type == "SAND") sound.head_locked = true;
    if (box.type == "SA3D") sound.ambisonics = box.body;
    if (box.type == "chan")
      sound.core_audio_layout = box.body.substr(std::min<std::size_t>(4, box.body.size()));
    if (box.type == "chnl") sound.iso_layout = box.body;
    if (std::ranges::count(kHidden, box.type) > 0) rename(box, "free", patches);
  }
  return sound;
}

std::string SoundEntry::label_channels(bool stored_order, AudioInfo& info) const {
  if (stored_order) {
    read_channel_layout(core_audio_layout, "the MOV channel layout", info);
    bearing::label_channels({iso_layout_names(iso_layout), "the MP4 channel layout"}, info);
  }
  if (head_locked && info.channels == 2) {
    info.tracks = {"Head-locked L", "Head-locked R"};
    info.tracks_evidence = "the SAND box";
  }
  return ambisonics ? label_ambisonics(*ambisonics, info) : "";
}

std::string ambix_box(int channels) {
  const int degrees = static_cast<int>(std::sqrt(channels));
  std::string body = put(0, 1) + put(channels > degrees * degrees ? kHeadLockedFlag : 0, 1) +
                     put(degrees - 1, 4) + put(0, 2) + put(channels, 4);
  for (int channel = 0; channel < channels; ++channel) body += put(channel, 4);
  return make_box("SA3D", body);
}

}  // namespace bearing::mp4
