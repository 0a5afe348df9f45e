#include "tools/audio/core_audio_layout.h"

#include <algorithm>

#include "codec/dsp/harmonics.h"
#include "tools/audio/fields.h"
#include "tools/audio/labels.h"
#include "tools/load/loudspeaker_names.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// The upper halves of the tags for a whole layout. The lower counts the channels.
constexpr std::uint64_t kDescriptions = 0, kBitmap = 1, kBFormat = 107, kDiscrete = 147,
                        kAcnSn3d = 190, kAcnN3d = 191;

struct Named {
  std::uint64_t number;
  std::string_view names;
};

// clang-format off
constexpr Named kTags[] = {
    {100, "C"}, {101, "L R"}, {108, "L R Ls Rs"}, {109, "M+072 M-072 M+144 M-144 C"},
    {110, "M+060 M-060 M+120 M-120 C Cs"}, {111, "M+045 M-045 Lrs Rrs C Cs Lss Rss"},
    {113, "L R C"}, {114, "C L R"}, {115, "L R C Cs"}, {116, "C L R Cs"},
    {117, "L R C Ls Rs"}, {118, "L R Ls Rs C"}, {119, "L C R Ls Rs"}, {120, "C L R Ls Rs"},
    {121, "L R C LFE Ls Rs"}, {122, "L R Ls Rs C LFE"}, {123, "L C R Ls Rs LFE"},
    {124, "C L R Ls Rs LFE"}, {125, "L R C LFE Ls Rs Cs"}, {126, "L R C LFE Ls Rs Lc Rc"},
    {127, "C Lc Rc L R Ls Rs LFE"}, {128, "L R C LFE Ls Rs Lrs Rrs"},
    {129, "L R Ls Rs C LFE Lc Rc"}, {130, "L R C LFE Ls Rs Lt Rt"}, {131, "L R Cs"},
    {132, "L R Ls Rs"}, {133, "L R LFE"}, {134, "L R LFE Cs"}, {135, "L R LFE Ls Rs"},
    {136, "L R C LFE"}, {137, "L R C LFE Cs"}, {138, "L R Ls Rs LFE"}, {139, "L R Ls Rs C Cs"},
    {140, "L R Ls Rs C Lrs Rrs"}, {141, "C L R Ls Rs Cs"}, {142, "C L R Ls Rs Cs LFE"},
    {143, "C L R Ls Rs Lrs Rrs"}, {144, "C L R Ls Rs Lrs Rrs Cs"}, {148, "L R Ls Rs C Lc Rc"},
    {150, "L C R"}, {151, "L C R Cs"}, {152, "L C R LFE"}, {153, "L R Cs LFE"},
    {154, "L C R Cs LFE"}, {155, "L C R Ls Rs Cs"}, {156, "L C R Ls Rs Lrs Rrs"},
    {157, "L C R Ls Rs LFE Cs"}, {160, "L C R Ls Rs LFE Lrs Rrs"}, {161, "L C R Ls Rs LFE Lc Rc"},
    {163, "L C R Ls Rs LFE Lw Rw"}, {164, "L C R Ls Rs LFE Ltf Rtf"}, {168, "C L R LFE"},
    {169, "C L R Cs LFE"}, {182, "C L R Ls Rs LFE Cs"}, {183, "C L R Ls Rs Lrs Rrs LFE"},
    {184, "C L R Ls Rs LFE Ltf Rtf"}, {185, "L R Lrs Rrs"}, {186, "L R C Lrs Rrs"},
    {187, "L R C LFE Lrs Rrs"}, {188, "L R C LFE Cs Ls Rs"}, {189, "L R C LFE Lrs Rrs Ls Rs"},
    {192, "L R C LFE Ls Rs Lrs Rrs Ltf Rtf Ltr Rtr"},
    {193, "L R C LFE Ls Rs Lrs Rrs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr"},
    {194, "L R C LFE Ls Rs Ltm Rtm"}, {195, "L R C LFE Ls Rs Ltf Rtf Ltr Rtr"},
    {196, "L R C LFE Ls Rs Lrs Rrs Ltm Rtm"}, {197, "L R Cs C"}, {198, "L R Ls Rs Cs C"},
    {199, "L R Ls Rs Cs C LFE"}, {200, "L C R Ls Cs Rs LFE"}, {201, "L R Ls Rs Lrs Rrs C LFE"},
    {202, "L R Lrs Rrs Ls Rs C LFE Ltf Rtf Ltr Rtr"},
    {203, "L R Lrs Rrs Ls Rs C LFE Ltf Rtf Ltm Rtm Ltr Rtr"},
    {204, "Lw Rw C LFE Lrs Rrs L R Cs LFE Lss Rss Ltf Rtf Ctf Ctm Ltr Rtr Ltm Rtm Ctb "
          "B+000 B+045 B-045"},
    {205, "L R C LFE Ls Rs Ltf Rtf"}, {207, "L R C LFE Ls Rs Ltf Rtf Ltr Rtr"},
    {210, "L R C LFE Lrs Rrs Lss Rss Ltf Rtf Ltr Rtr"}, {212, "L C R Lrs Rrs"},
    {213, "L C R Lrs Rrs LFE"}, {214, "L C R Ls Rs Cs LFE"}, {215, "L C R Ls Rs Lrs Rrs LFE"},
    {216, "L R Lrs Rrs C"}, {217, "L R Lrs Rrs C LFE"}, {218, "L R Ls Rs C Cs LFE"},
    {219, "L R Lrs Rrs Ls Rs C LFE"},
};

// Runs of the labels of single channels, each with the number of its first.
constexpr Named kLabels[] = {
    {1, "L R C LFE Ls Rs Lc Rc Cs Lss Rss Ctm Ltf Ctf Rtf Ltr Ctb Rtr"},
    {33, "Lrs Rrs Lw Rw LFE Lt Rt"}, {44, "Cs"},
    {49, "Ltm Ctm Rtm Ltr Ctb Rtr Lss Rss B+045 B-045 B+000 U+110 U-110 LFE M+150 M-150"},
    {200, "W X Y Z"},
};
// clang-format on

// These labels have a harmonic's ACN as their lower half.
constexpr std::uint64_t kSn3dLabels = 2, kN3dLabels = 3;

std::uint64_t field(std::string_view bytes, std::size_t offset, std::size_t size) {
  return load_field(bytes, offset, size, true);
}

std::string store(std::uint64_t value, std::size_t size) { return store_field(value, size, true); }

std::string name_of_label(std::uint64_t label) {
  if (label >> 16 == kSn3dLabels || label >> 16 == kN3dLabels) {
    return "ACN" + std::to_string(label & 0xFFFF) + (label >> 16 == kN3dLabels ? " N3D" : " SN3D");
  }
  for (const auto& [first, names] : kLabels) {
    const std::vector<std::string_view> run = split(names, ' ');
    if (label >= first && label - first < run.size()) return std::string(run[label - first]);
  }
  return "";
}

// A description is a label, flags and three coordinates.
std::vector<std::string> described_names(std::string_view body) {
  constexpr std::size_t kFirst = 12, kBytes = 20;
  std::vector<std::string> names;
  for (std::size_t at = kFirst; at + kBytes <= body.size() && names.size() < field(body, 8, 4);
       at += kBytes) {
    names.push_back(name_of_label(field(body, at, 4)));
  }
  return names;
}

}  // namespace

void read_channel_layout(std::string_view body, const std::string& evidence, AudioInfo& info) {
  const std::uint64_t tag = field(body, 0, 2);
  if (tag == kBFormat) label(Content::fuma, evidence, info);
  if (tag == kAcnSn3d) label(Content::ambix, evidence, info);
  if (tag == kAcnN3d) label(Content::n3d, evidence, info);

  std::vector<std::string> names;
  if (tag == kDescriptions) names = described_names(body);
  if (tag == kBitmap) names = names_of_mask(field(body, 4, 4));
  if (const Named* known = std::ranges::find(kTags, tag, &Named::number);
      known != std::end(kTags)) {
    for (const std::string_view name : split(known->names, ' ')) names.emplace_back(name);
  }
  label_channels({std::move(names), evidence, false}, info);
}

std::string write_channel_layout(const AudioFormat& format) {
  if (format.channel_mask != 0) {  // the bits are those of a WAV file's mask
    return store(kBitmap << 16, 4) + store(format.channel_mask, 4) + store(0, 4);
  }
  const bool full = format.channels == harmonic_count(harmonic_degree(format.channels) - 1);
  std::uint64_t kind = kDiscrete;
  if (format.convention == Convention::fuma && format.channels == 4) kind = kBFormat;
  if (format.convention == Convention::ambix && full) kind = kAcnSn3d;
  if (format.convention == Convention::n3d && full) kind = kAcnN3d;
  return store(kind, 2) + store(format.channels, 2) + store(0, 8);
}

}  // namespace bearing
