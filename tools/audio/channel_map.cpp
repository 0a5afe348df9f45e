#include "tools/audio/channel_map.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <numeric>

#include "codec/array/array_presets.h"
#include "codec/base/error.h"
#include "tools/audio/bed.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/labels.h"
#include "tools/audio/track_names.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// As mentions() wants them, and their presets.
constexpr std::array<std::pair<std::string_view, std::string_view>, 11> kMicrophones = {{
    {"h3vr", "h3-vr"},
    {"ambeo", "ambeo"},
    {"ntsf1", "nt-sf1"},
    {"tetramic", "tetramic"},
    {"sps200", "sps200"},
    {"em32", "em32"},
    {"em64", "em64"},
    {"eigenmike", "em32"},
    {"eigenmike", "em64"},
    {"zylia", "zylia"},
    {"zm1", "zylia"},
}};

// For each count of channels, where Vorbis stores those of a WAV file (RFC 7845 section 5.1.1.2).
constexpr std::array<std::string_view, 9> kVorbisPlaces = {
    "", "", "", "1,3,2", "", "1,3,2,4,5", "1,3,2,6,4,5", "1,3,2,7,6,4,5", "1,3,2,8,6,7,4,5"};

// Whether the capsules are FLU FRD BLD BRU, however the microphone is mounted.
bool is_tetrahedral_preset(const MicrophoneArray& array) {
  return array.channels() == 4 && array.capsules[0].omni < 1 &&
         std::ranges::any_of(array_presets(), [&](const ArrayPreset& preset) {
           return array.name.substr(0, array.name.find(':')) == preset.name;
         });
}

std::vector<int> in_order_of(const std::vector<int>& picks, const std::vector<int>& tracks) {
  std::vector<int> kept;
  std::ranges::copy_if(picks, std::back_inserter(kept),
                       [&](int pick) { return std::ranges::count(tracks, pick) > 0; });
  return kept;
}

class Mapper {
 public:
  Mapper(const std::string& name, const AudioInfo& file, const ChannelChoices& choices)
      : name_(name), file_(file), choices_(choices), picks_(choices.channels) {
    if (picks_.empty()) {
      picks_.resize(file.channels);
      std::iota(picks_.begin(), picks_.end(), 0);
    } else if (const int last = std::ranges::max(picks_) + 1; last > file.channels) {
      fail("--channels asks for channel " + std::to_string(last) + ", but it has " +
           std::to_string(file.channels));
    }
    tracks_.resize(file.channels);
    if (!file.tracks.empty()) {
      for (const int pick : picks_) tracks_[pick] = file.tracks[pick];
    }
    map_.inputs = file.channels;
  }

  ChannelMap run() {
    check_parts();
    const std::vector<TrackSet> sets = find_track_sets(tracks_);
    if (sets.empty()) bed_ = StatedBed::find(file_, picks_);
    if (file_.adm && !declared() && choices_.channels.empty()) {
      take_adm(*file_.adm);
    } else if (choices_.layout) {
      take_declared_bed(*choices_.layout, sets);
    } else if (bed_ && !declared() && !may_be_ambisonics(*bed_)) {
      take_stated_bed(*bed_, "detected from " + bed_->evidence);
      doubt_layout(*bed_);
    } else {
      take_recording(sets);
    }
    if (file_.adm && !map_.programme) map_.doubts.emplace_back("its ADM metadata is not used");
    if (!file_.track.empty()) map_.description += ", from " + file_.track;
    if (const std::vector<int> rest = left_out(); !rest.empty() && !map_.mixed) {
      map_.description += "; left out: " + list(rest);
    }
    return map_;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw Error(name_ + ": " + cause); }
  [[nodiscard]] bool declared() const {
    return choices_.array || choices_.convention || choices_.layout;
  }
  [[nodiscard]] bool rearranged() const { return !std::ranges::is_sorted(picks_); }
  [[nodiscard]] int count() const { return static_cast<int>(picks_.size()); }

  [[nodiscard]] std::string list(const std::vector<int>& channels) const {
    constexpr std::size_t kMostListed = 8;
    std::vector<std::string> names;
    for (const int channel : std::span(channels).first(std::min(channels.size(), kMostListed))) {
      names.push_back(tracks_[channel].empty() ? "channel " + std::to_string(channel + 1)
                                               : in_quotes(tracks_[channel]));
    }
    return join(names, ", ") + (channels.size() > kMostListed ? " and more" : "");
  }

  void overrule(const std::string& detected, const std::string& evidence) {
    map_.doubts.push_back("read as declared, although " + detected + " is detected from " +
                          evidence);
  }
  void overrule(Content content, const std::string& evidence) {
    overrule(describe(content), evidence);
  }

  // Files are channels if the user picks from the last of them, or names an array that needs all.
  void check_parts() {
    if (file_.sign_of_parts.empty()) return;
    const bool meant = choices_.channels.empty()
                           ? choices_.array && choices_.array->channels() == file_.channels
                           : std::ranges::max(picks_) >= file_.channels - file_.last_file_channels;
    if (meant) return;
    fail(file_.sign_of_parts +
         "; give --join if they are parts of one take, a folder as the output "
         "if they are separate takes, or --channels 1-" +
         std::to_string(file_.channels) + " if they are channels");
  }

  void take_adm(const adm::Chunks& chunks) {
    if (chunks.file == nullptr) fail("ADM is read from one file only; encode each by itself");
    map_.programme = std::make_shared<adm::Programme>(adm::read_programme(chunks, file_.channels));
    take_mix(map_.programme->shape, "ADM of " + map_.programme->description);
  }

  void take_mix(SceneShape shape, const std::string& description) {
    map_.mixed = true;
    map_.shape = shape;
    map_.outputs = shape.harmonics() + (shape.head_locked ? 2 : 0);
    map_.description = description + ", " + describe(shape);
  }

  [[nodiscard]] bool may_be_ambisonics(const StatedBed& bed) const {
    return bed.is_mask && (AmbisonicLayout::find(Convention::ambix, count()) ||
                           file_.content != Content::unknown || named_microphone(count()));
  }

  // A standard layout says which loudspeakers there are, and the file may say in which order.
  void take_declared_bed(const NamedLayout& given, const std::vector<TrackSet>& sets) {
    if (bed_ && bed_->name == given.name && !rearranged())
      return take_stated_bed(*bed_, "declared");
    if (const int channels = given.layout.channels(); channels != count()) {
      fail(
          found(count()) + ", but the layout " + given.name + " has " + std::to_string(channels) +
          (channels < file_.channels ? "; if they are among them, pick them with --channels" : ""));
    }
    take_bed({given, picks_}, "declared");
    if (!sets.empty()) {
      overrule(sets[0].content, file_.tracks_evidence);
    } else if (bed_ && (!bed_->is_mask || file_.surround != Surround::none)) {
      if (!bed_->agrees_with(given.layout)) overrule(bed_->description(), bed_->evidence);
    } else if (!bed_ && file_.content != Content::unknown) {
      overrule(file_.content, file_.evidence);
    }
  }

  // FFmpeg gives any six channels the layout of 5.1.
  void doubt_layout(const Bed& bed) {
    const bool fourth_is_lfe =
        std::ranges::count(bed.layout.loudspeakers, 3, &Loudspeaker::channel) == 0;
    if (!fourth_is_lfe || !AmbisonicLayout::find(Convention::ambix, file_.channels)) return;
    map_.other_reading = "read as " + bed.name +
                         ", although its LFE has treble and its levels are those of Ambisonics; if "
                         "that is what it is, give --input ambix";
  }

  void take_stated_bed(const Bed& bed, const std::string& reason) {
    take_bed(bed, reason);
    if (const std::vector<int> rest = left_out(); !rest.empty()) {
      map_.doubts.push_back("not part of the mix, and left out: " + list(rest));
    }
  }

  void take_bed(const Bed& bed, const std::string& reason) {
    const PannedLayout panned(bed.layout);
    for (const auto [from, to, gain] : panned.routes) {
      map_.routes.push_back({bed.tracks[from], to, gain});
    }
    take_mix(panned.shape, "the loudspeaker mix " + bed.name + " (" + reason + ")");
  }

  // Ambisonics or capsules.
  void take_recording(const std::vector<TrackSet>& sets) {
    check_surround();
    if (const TrackSet* set = choose(sets); set == nullptr) {
      take_unnamed(sets);
    } else if (set->content == Content::a_format) {
      take_named_capsules(*set);
    } else {
      take_named_scene(*set);
    }
    if (bed_ && !bed_->is_mask) overrule(bed_->description(), bed_->evidence);
  }

  // Picking the channels is the user's word that their order is known.
  void check_surround() {
    if (file_.surround == Surround::none) return;
    const bool lost = file_.surround == Surround::bass_only;
    const std::string cause =
        std::string("it was coded as surround sound for loudspeakers, which ") +
        (lost ? "keeps only the bass of one channel and may reorder the rest"
              : "reorders the channels");
    if (choices_.channels.empty()) {
      const std::string places(
          file_.channels < std::ssize(kVorbisPlaces) && !lost ? kVorbisPlaces[file_.channels] : "");
      fail(
          cause + (bed_ ? "; " + bed_->advice() + "; otherwise " : "; ") + "encode the original" +
          (places.empty() ? "" : ", or if that was a WAV file, undo it with --channels " + places));
    }
    if (lost || !rearranged()) map_.doubts.push_back(cause);
  }

  // A scene comes before capsules, since the recorder that made it knew the mounting.
  [[nodiscard]] const TrackSet* choose(const std::vector<TrackSet>& sets) const {
    const TrackSet* chosen = nullptr;
    for (const TrackSet& set : sets) {
      const bool capsules = set.content == Content::a_format;
      if (choices_.array ? !capsules || choices_.array->channels() != 4
                         : capsules && choices_.convention) {
        continue;
      }
      if (!choices_.convention || is_fuma(set) == (choices_.convention == Convention::fuma)) {
        return &set;
      }
      if (chosen == nullptr) chosen = &set;
    }
    return chosen;
  }

  static bool is_fuma(const TrackSet& set) { return set.content == Content::fuma; }

  void take_named_capsules(const TrackSet& set) {
    if (!choices_.array)
      return take_detected_capsules(set.tracks, file_.tracks_evidence, set.endfire);
    const std::vector<int> given = in_order_of(picks_, set.tracks);
    const bool by_name = !rearranged() && !set.endfire && is_tetrahedral_preset(*choices_.array);
    take_array(*choices_.array, by_name ? set.tracks : given, "declared");
    if (!by_name && given != set.tracks) {
      map_.doubts.push_back("read as declared, although the capsules are then " + list(given));
    }
  }

  void take_detected_capsules(const std::vector<int>& channels, const std::string& evidence,
                              bool endfire) {
    std::optional<MicrophoneArray> array = named_microphone(4);
    const std::string reason =
        "detected from " + evidence +
        (array ? " and the microphone's name" : "; --array names the microphone");
    if (!array) array = find_array_preset("tetra");
    if (endfire) {
      array = find_array_preset(array->name + ":endfire");
    } else if (mentions(file_.remarks, "upsidedown") || mentions(file_.remarks, "endfire")) {
      map_.doubts.push_back(
          "read as upright, although its notes name another mounting; if that "
          "holds, give --array " +
          array->name + ":down or :endfire");
    }
    take_array(*array, channels, reason);
  }

  // The one with that many capsules that the file names.
  [[nodiscard]] std::optional<MicrophoneArray> named_microphone(int capsules) const {
    const std::string text = file_.remarks + join(tracks_, " \n");
    std::optional<MicrophoneArray> found;
    for (const auto& [word, preset] : kMicrophones) {
      if (!mentions(text, word)) continue;
      const std::optional<MicrophoneArray> array = find_array_preset(preset);
      if (array->channels() != capsules) continue;
      if (found && found->name != array->name) return {};
      found = array;
    }
    return found;
  }

  void take_named_scene(const TrackSet& named) {
    const auto [convention, reason] = scaling_of(named);
    TrackSet set = named;
    std::vector<int> others = picks_;
    std::erase_if(others, [&](int pick) { return std::ranges::count(set.tracks, pick) > 0; });
    if (continues(set, convention, others)) return take_scene(convention, picks_, reason);
    if (const std::vector<int> pair = head_locked_pair(set, others); !pair.empty()) {
      set.shape.head_locked = true;
      set.tracks.insert(set.tracks.end(), pair.begin(), pair.end());
    }

    // A declaration that contradicts the names says that they are wrong.
    const bool fuma = convention == Convention::fuma;
    const bool contradicted =
        set.content != Content::unknown && fuma != is_fuma(set) && !file_.tracks_are_files;
    if ((declared() && (rearranged() || contradicted)) ||
        (fuma && set.shape.order > kMaxFumaOrder)) {
      take_scene(convention, in_order_of(picks_, set.tracks), reason);
      const auto agrees = [&](ChannelMap::Route route) {
        return route.to < std::ssize(set.tracks) && set.tracks[route.to] == route.from;
      };
      if (contradicted) {
        overrule(set.content, file_.tracks_evidence);
      } else if (!std::ranges::all_of(map_.routes, agrees)) {
        map_.doubts.push_back("read as declared, although the channels are then " + list(picks_));
      }
      return;
    }
    const AmbisonicLayout layout = AmbisonicLayout::of(convention, set.shape);
    std::vector<int> channels;
    for (const auto& route : layout.routes) channels.push_back(set.tracks[route.channel]);
    take_layout(convention, layout, channels, reason);
    if (declared() && set.stated && convention != convention_of(set.content)) {
      overrule(set.content, file_.tracks_evidence);
    }
  }

  // An order of tracks goes with a scaling, except that N3D shares its order with AmbiX.
  [[nodiscard]] std::pair<Convention, std::string> scaling_of(const TrackSet& set) const {
    if (choices_.convention) return {*choices_.convention, "declared"};
    const std::string by_names = "detected from " + file_.tracks_evidence;
    const Content said = file_.content;
    if (set.stated || said == set.content || said == Content::unknown ||
        said == Content::a_format) {
      return {convention_of(set.content),
              set.content != Content::unknown
                  ? by_names
                  : "assumed, in the order of " + file_.tracks_evidence};
    }
    if (set.content == Content::unknown || file_.tracks_are_files ||
        (set.content == Content::ambix && said == Content::n3d)) {
      return {convention_of(said), by_names + " and " + file_.evidence};
    }
    return {convention_of(set.content),
            by_names + ", although " + file_.evidence + " says " + describe(said)};
  }

  // Whether the other channels are the rest of a layout of which only the first have telling names.
  [[nodiscard]] bool continues(const TrackSet& set, Convention convention,
                               const std::vector<int>& others) const {
    const auto layout = AmbisonicLayout::find(convention, count());
    if (others.empty() || !layout) return false;
    for (int i = 0; i < count() - std::ssize(others); ++i) {
      const int acn = layout->routes[i].channel;
      if (acn >= std::ssize(set.tracks) || set.tracks[acn] != picks_[i]) return false;
    }
    const bool full = layout->shape.order > 1 && layout->shape.full_order == layout->shape.order;
    return std::ranges::all_of(others, [&](int channel) {
      const TrackKind kind = kind_of_track(tracks_[channel]);
      return kind == TrackKind::unnamed ||
             (full && kind == TrackKind::numbered && !names_a_part(tracks_[channel]));
    });
  }

  // Two tracks that say so, or that follow the scene and are plain left and right or were picked.
  [[nodiscard]] std::vector<int> head_locked_pair(const TrackSet& set,
                                                  const std::vector<int>& others) const {
    if (set.shape.head_locked) return {};
    const auto kind = [&](int channel) { return kind_of_track(tracks_[channel]); };
    std::vector<int> pair = others;
    std::erase_if(pair, [&](int channel) { return kind(channel) != TrackKind::head_locked; });
    if (pair.size() == 2) return pair;
    if (others.size() != 2 || others[0] != picks_[count() - 2]) return {};
    const bool plain = kind(others[0]) == TrackKind::left && kind(others[1]) == TrackKind::right;
    const bool picked = !choices_.channels.empty() && !names_a_part(tracks_[others[0]]) &&
                        !names_a_part(tracks_[others[1]]);
    return plain || picked || (file_.tracks_are_files && set.shape.full_order > 0)
               ? others
               : std::vector<int>();
  }

  // `sets` are those that the declaration rules out.
  void take_unnamed(const std::vector<TrackSet>& sets) {
    const Content said = rearranged() ? Content::unknown : file_.content;
    if (choices_.array) {
      take_array(*choices_.array, picks_, "declared");
    } else if (choices_.convention) {
      take_scene(*choices_.convention, picks_, "declared");
    } else {
      return take_undeclared(said);
    }
    if (!sets.empty()) {
      overrule(sets[0].content, file_.tracks_evidence);
    } else if (said != Content::unknown &&
               (said == Content::a_format ? !choices_.array
                                          : convention_of(said) != choices_.convention)) {
      overrule(said, file_.evidence);
    }
  }

  void take_undeclared(Content said) {
    for (const TrackSet& set : find_track_sets(file_.tracks)) {
      if (in_order_of(picks_, set.tracks).empty()) continue;
      fail("--channels selects " + list(picks_) + ", which is only part of what " +
           file_.tracks_evidence + " describe");
    }
    const std::optional<MicrophoneArray> microphone = named_microphone(count());
    if (microphone && !AmbisonicLayout::find(Convention::ambix, count())) {
      take_array(*microphone, picks_, "detected from the microphone's name");
    } else if (said == Content::a_format) {
      if (microphone && count() != 4)
        return take_array(*microphone, picks_, "detected from " + file_.evidence);
      take_detected_capsules(picks_, file_.evidence, false);
    } else if (said != Content::unknown) {
      take_scene(convention_of(said), picks_, "detected from " + file_.evidence);
    } else {
      take_scene(Convention::ambix, picks_, "assumed, as the file does not say");
      doubt_assumption();
    }
    const auto foreign = [&](ChannelMap::Route route) {
      const TrackKind kind = kind_of_track(tracks_[route.from]);
      return route.to < 4 && (kind == TrackKind::foreign || kind == TrackKind::left);
    };
    if (std::ranges::any_of(map_.routes, foreign)) {
      map_.doubts.push_back("read as one scene, although its tracks are " + list(picks_));
    }
  }

  void doubt_assumption() {
    map_.assumed = true;
    if (bed_ && file_.surround == Surround::none) {
      const std::string doubt = "read as AmbiX, although " + bed_->advice();
      if (bed_->is_guess) {
        map_.other_reading = doubt;
      } else {
        map_.doubts.push_back(doubt + ", and otherwise --input ambix");
      }
    }
    const bool stated = file_.content != Content::unknown;
    const Content other =
        stated ? file_.content : content_of_words(std::filesystem::path(name_).stem().string());
    if (other == Content::unknown || other == Content::ambix) return;
    map_.doubts.push_back("read as AmbiX, although " + (stated ? file_.evidence : "its name") +
                          " says " + describe(other));
  }

  [[nodiscard]] std::string found(std::size_t channels) const {
    const std::string number = std::to_string(channels);
    if (count() < file_.channels) return "--channels selects " + number;
    return (file_.track.empty() ? "it" : file_.track) + " has " + number +
           (channels == 1   ? " channel"
            : channels == 2 ? " channels, as plain stereo does"
                            : " channels");
  }

  void take_scene(Convention convention, const std::vector<int>& channels,
                  const std::string& reason) {
    const int size = static_cast<int>(channels.size());
    if (const auto layout = AmbisonicLayout::find(convention, size)) {
      return take_layout(convention, *layout, channels, reason);
    }
    if (size <= 2) {
      fail(found(size) + ", too few for Ambisonics" +
           (size == 2 ? "; give --input stereo if it is a mix for loudspeakers" : "") +
           (count() < file_.channels || file_.other_tracks.empty() ? ""
                                                                   : "; " + file_.other_tracks));
    }
    std::string advice;
    if (size == 8 || size == 10) {
      advice = "it is likely Facebook's TBE, which must first be converted to AmbiX; otherwise ";
    }
    advice += "give ";
    if (const auto fuma = AmbisonicLayout::find(Convention::fuma, size)) {
      advice += "--input fuma if it is Furse-Malham of " + describe(fuma->shape) + "; ";
    }
    for (const std::string& name : standard_layout_names()) {
      if (standard_layout(name).value_or(Layout{}).channels() != size) continue;
      advice += "--input " + name + " if it is that mix; ";
    }
    fail(found(size) + ", but " + describe(convention) + " has " +
         describe_channel_counts(convention) + "; " + advice +
         "--array if the channels are raw capsules; or --channels if only some are the scene");
  }

  void take_layout(Convention convention, const AmbisonicLayout& layout,
                   const std::vector<int>& channels, const std::string& reason) {
    map_.shape = layout.shape;
    map_.convention = convention;
    map_.outputs = layout.shape.harmonics() + (layout.shape.head_locked ? 2 : 0);
    for (std::size_t i = 0; i < channels.size(); ++i) {
      map_.routes.push_back({channels[i], layout.routes[i].channel, layout.routes[i].gain});
    }
    map_.description = describe(convention) + " (" + reason + "), " + describe(layout.shape);
  }

  void take_array(const MicrophoneArray& array, const std::vector<int>& channels,
                  const std::string& reason) {
    if (array.channels() != std::ssize(channels)) {
      fail(found(channels.size()) + ", but the array " + array.name + " has " +
           std::to_string(array.channels()) + " capsules" +
           (array.channels() < file_.channels
                ? "; if they are among them, pick them with --channels"
                : ""));
    }
    map_.array = array;
    for (const int channel : channels) map_.routes.push_back({channel, map_.outputs++, 1});
    map_.description = "capsules of the array " + array.name + " (" + reason + ")";
  }

  [[nodiscard]] std::vector<int> left_out() const {
    std::vector<int> unused = picks_;
    for (const ChannelMap::Route route : map_.routes) std::erase(unused, route.from);
    return unused;
  }

  const std::string& name_;
  const AudioInfo& file_;
  const ChannelChoices& choices_;
  std::vector<int> picks_;
  std::vector<std::string> tracks_;  // the name of each channel, or "" if it is not picked
  std::optional<StatedBed> bed_;
  ChannelMap map_;
};

}  // namespace

ChannelMap map_channels(const std::string& name, const AudioInfo& file,
                        const ChannelChoices& choices) {
  return Mapper(name, file, choices).run();
}

}  // namespace bearing
