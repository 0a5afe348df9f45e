#include "tools/audio/take.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <numeric>
#include <set>

#include "codec/base/error.h"
#include "tools/audio/bed.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/labels.h"
#include "tools/audio/track_names.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

using Source = std::unique_ptr<AudioSource>;

constexpr std::string_view kDigits = "0123456789";

std::string stem_of(const Source& file) { return std::filesystem::path(file->name).stem(); }

std::string last_word(const Source& file) {
  const std::vector<std::string> words = words_of(stem_of(file));
  return words.empty() ? "" : words.back();
}

std::optional<double> number_of(const Source& file) {
  const std::string last = last_word(file);
  return parse_number(last.substr(last.find_last_not_of(kDigits) + 1));
}

// A shell's wildcard puts number 10 before number 2. Undoes that, and says whether it did.
bool restore_numbers(AudioSources& files) {
  std::set<double> numbers;
  for (const Source& file : files) {
    const std::optional<double> number = number_of(file);
    if (!number || !numbers.insert(*number).second) return false;
  }
  // Locales differ on whether "1.wav" comes before "10.wav", so it is the first digits that tell.
  const auto initial = [](const Source& file) {
    return format_number(number_of(file).value_or(0), 0)[0];
  };
  const bool alphabetical = std::ranges::is_sorted(files, {}, &AudioSource::name) ||
                            (files.size() >= 10 && std::ranges::is_sorted(files, {}, initial));
  const bool consecutive =
      *numbers.rbegin() - *numbers.begin() + 1 == static_cast<double>(files.size());
  if (!alphabetical || !consecutive || std::ranges::is_sorted(files, {}, number_of)) return false;
  std::ranges::sort(files, {}, number_of);
  return true;
}

// By their timecodes, how long after the end of one file the next starts. A take may pass midnight.
std::optional<double> gap_s(const AudioInfo& one, const AudioInfo& next) {
  constexpr double kDayS = 86400;
  const auto first = time_reference(one.tags), second = time_reference(next.tags);
  if (!first || !second || !one.frames || first == second) return {};
  return std::remainder(static_cast<double>(*second - *first - *one.frames) / one.rate_hz, kDayS);
}

// Within a frame of video, to which some recorders round their timecode.
bool follows(const AudioInfo& one, const AudioInfo& next) {
  return std::abs(gap_s(one, next).value_or(1)) < 0.05;
}

// If the timecodes chain the parts in some order, puts them in it. Says whether any moved.
bool restore_timecodes(AudioSources& parts) {
  const auto start = [](const Source& part) { return time_reference(part->info.tags); };
  std::vector<std::size_t> order(parts.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return start(parts[i]); });
  const auto broken = [&](std::size_t i, std::size_t j) {
    return !follows(parts[i]->info, parts[j]->info);
  };
  if (std::ranges::is_sorted(order) || std::ranges::adjacent_find(order, broken) != order.end()) {
    return false;
  }
  std::ranges::stable_sort(parts, {}, start);
  return true;
}

// Such as "hoa_01-08ch" and "hoa_09-16ch".
bool named_by_channels(const AudioSources& files) {
  int first = 1;
  return std::ranges::all_of(files, [&](const Source& file) {
    std::vector<double> numbers;
    std::string text = stem_of(file);
    std::ranges::replace_if(
        text, [](char c) { return kDigits.find(c) == std::string_view::npos; }, ' ');
    for (const auto word : split_words(text)) numbers.push_back(parse_number(word).value_or(0));
    const std::array<double, 2> range = {1.0 * first, first + file->info.channels - 1.0};
    first += file->info.channels;
    return std::search(numbers.begin(), numbers.end(), range.begin(), range.end()) != numbers.end();
  });
}

// Why the files cannot be the channels of one recording, or "".
std::string sign_of_parts(const AudioSources& files) {
  const AudioInfo& first = files[0]->info;
  const auto all = [&](const auto& holds) {
    return std::ranges::all_of(files, holds, &AudioSource::info);
  };
  for (const Source& one : files) {
    // Files that are shorter than the tolerance would follow each other whatever they were.
    const auto next = [&](const Source& other) { return follows(one->info, other->info); };
    if (one->info.frames > first.rate_hz / 10 && std::ranges::any_of(files, next)) {
      return "their timecodes follow one another";
    }
  }
  if (!all([&](const AudioInfo& info) { return info.channels == first.channels; })) return "";
  if (named_by_channels(files)) return "";
  if (all([&](const AudioInfo& info) { return info.tracks == first.tracks; })) {
    if (!find_track_sets(first.tracks).empty()) return "each has the same tracks";
    if (AmbisonicLayout::find(Convention::ambix, first.channels)) {
      return "each has the channels of a whole scene";
    }
  }
  return "";
}

void require_same_rate(const AudioSource& file, const AudioSource& first) {
  if (file.info.rate_hz == first.info.rate_hz) return;
  throw Error(file.name + ": its rate is " + std::to_string(file.info.rate_hz) +
              " Hz, but that of " + first.name + " is " + std::to_string(first.info.rate_hz) +
              " Hz");
}

class Group : public AudioSource {
 protected:
  explicit Group(AudioSources sources) : sources_(std::move(sources)) {}

  // Once they are in order.
  void describe(bool reordered) {
    info = sources_[0]->info;
    name = sources_[0]->name + " and " + std::to_string(sources_.size() - 1) + " more";
    for (const Source& source : sources_) {
      require_same_rate(*source, *sources_[0]);
      info.from_pipe |= source->info.from_pipe;
      info.surround = std::max(info.surround, source->info.surround);
      if (source->info.adm) info.adm.emplace();  // it holds for one file only
    }
    if (reordered) warnings.emplace_back("taken in the order of their numbers or timecodes");
  }

  void report(std::vector<std::string>& lines) const override {
    AudioSource::report(lines);
    for (const Source& source : sources_) source->report(lines);
  }

  AudioSources sources_;  // NOLINT(misc-non-private-member-variables-in-classes)
};

// The channels of one source after those of the other.
class Columns : public Group {
 protected:
  using Group::Group;

  // Once they are in order, and described.
  void line_up(std::string warning_if_short) {
    warning_if_short_ = std::move(warning_if_short);
    short_.resize(sources_.size());
    info.channels = 0;
    info.tracks.clear();
    info.layout.names.clear();
    for (const Source& source : sources_) {
      const AudioInfo& part = source->info;
      std::ranges::copy(part.tracks, std::back_inserter(info.tracks));
      std::ranges::copy(part.layout.names, std::back_inserter(info.layout.names));
      info.channels += part.channels;
      info.tracks.resize(info.channels);
      info.layout.names.resize(info.channels);
      info.frames = std::max(info.frames, part.frames);
      if (info.tracks_evidence.empty()) info.tracks_evidence = part.tracks_evidence;
      if (info.layout.evidence.empty()) info.layout.evidence = part.layout.evidence;
    }
    if (info.channels > kMaxFileChannels) {
      throw Error(name + ": they have " + std::to_string(info.channels) + " channels; 1 to " +
                  std::to_string(kMaxFileChannels) + " can be read");
    }
  }

  std::size_t read(std::span<float> samples) override {
    const std::size_t wanted = samples.size() / info.channels;
    std::vector<std::size_t> counts;
    std::size_t column = 0;
    for (const Source& file : sources_) {
      const std::size_t channels = file->info.channels;
      scratch_.assign(wanted * channels, 0);
      counts.push_back(read_fully(*file, scratch_));
      for (std::size_t frame = 0; frame < wanted; ++frame) {
        std::copy_n(&scratch_[frame * channels], channels,
                    &samples[frame * info.channels + column]);
      }
      column += channels;
    }
    const std::size_t frames = std::ranges::max(counts);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      if (counts[i] == frames || short_[i]) continue;
      short_[i] = true;
      sources_[i]->warnings.push_back(warning_if_short_);
    }
    return frames;
  }

 private:
  // Stops short only at the end.
  static std::size_t read_fully(AudioSource& file, std::span<float> samples) {
    const std::size_t channels = file.info.channels;
    std::size_t frames = 0;
    while (frames * channels < samples.size()) {
      const std::size_t count = file.read(samples.subspan(frames * channels));
      if (count == 0) break;
      frames += count;
    }
    return frames;
  }

  std::string warning_if_short_;
  std::vector<bool> short_;
  std::vector<float> scratch_;
};

class Tracks final : public Columns {
 public:
  explicit Tracks(AudioSources tracks) : Columns(std::move(tracks)) {
    describe(false);
    name = sources_[0]->name;
    line_up("one of its tracks is shorter than the others; padded with silence");
  }
};

class SideBySide final : public Columns {
 public:
  explicit SideBySide(AudioSources files) : Columns(std::move(files)) {
    describe(restore_numbers(sources_));
    info.sign_of_parts = sign_of_parts(sources_);
    info.last_file_channels = sources_.back()->info.channels;
    line_up("shorter than the others; padded with silence");
    for (const Source& file : sources_) {
      const auto start = time_reference(file->info.tags), common = time_reference(info.tags);
      if (start && common && start != common) {
        file->warnings.push_back("its timecode differs from that of " + sources_[0]->name +
                                 "; both are taken to start together");
      }
    }
    if (std::ssize(sources_) == info.channels) name_mono_files();
  }

 private:
  // A file's name outranks the one within, which an editor may have copied to every track.
  void name_mono_files() {
    info.tracks_are_files = true;
    std::vector<std::string> stems;
    std::ranges::transform(sources_, std::back_inserter(stems), stem_of);
    const std::vector<TrackSet> sets = find_track_sets(stems);
    const bool named_within = !find_track_sets(info.tracks).empty();
    std::vector<int> all(stems.size());
    std::iota(all.begin(), all.end(), 0);
    if (sets.empty() ? named_within || !find_bed(stems, all) : sets[0].stated && named_within)
      return;
    info.tracks = std::move(stems);
    info.tracks_evidence = "the file names";
  }
};

class InTurn final : public Group {
 public:
  explicit InTurn(AudioSources parts) : Group(std::move(parts)) {
    const bool timed = std::ranges::all_of(sources_, [&](const Source& part) {
      return part == sources_[0] || gap_s(sources_[0]->info, part->info);
    });
    describe(timed ? restore_timecodes(sources_) : restore_numbers(sources_));
    if (info.picture) warnings.emplace_back("only the picture of the first part is copied");
    for (std::size_t i = 1; i < sources_.size(); ++i) {
      AudioSource& part = *sources_[i];
      require_same_tracks(part, *sources_[0]);
      const AudioInfo& before = sources_[i - 1]->info;
      if (const auto gap = gap_s(before, part.info); gap && !follows(before, part.info)) {
        part.warnings.push_back("by its timecode it starts " + format_number(std::abs(*gap), 3) +
                                " s " + (*gap > 0 ? "after" : "before") +
                                " the end of the part before; joined all the same");
      }
      info.frames = info.frames && part.info.frames
                        ? std::optional(*info.frames + *part.info.frames)
                        : std::nullopt;
    }
  }

  std::size_t read(std::span<float> samples) override {
    for (; current_ < sources_.size(); ++current_) {
      if (const std::size_t frames = sources_[current_]->read(samples)) return frames;
    }
    return 0;
  }

 private:
  // A later part need not repeat the labels, but must not contradict them.
  static void require_same_tracks(const AudioSource& part, const AudioSource& first) {
    if (part.info.channels != first.info.channels) {
      throw Error(part.name + ": it has " + std::to_string(part.info.channels) + " channels, but " +
                  first.name + " has " + std::to_string(first.info.channels));
    }
    const auto ours = find_track_sets(part.info.tracks),
               theirs = find_track_sets(first.info.tracks);
    const auto content = [](const AudioInfo& file, const std::vector<TrackSet>& sets) {
      return sets.empty() ? file.content : sets[0].content;
    };
    const Content said = content(part.info, ours);
    const Content usual = content(first.info, theirs);
    if ((!ours.empty() && !theirs.empty() && ours[0].tracks != theirs[0].tracks) ||
        (said != Content::unknown && said != usual &&
         (usual != Content::unknown || said != Content::ambix))) {
      throw Error(part.name + ": its tracks are not labelled as those of " + first.name + " are");
    }
  }

  std::size_t current_ = 0;
};

// Mono files whose names differ only in a last word that is a track's, as in take_2_Tr1 and
// take_2_Tr2, or take_2_W and take_2_X, are one part.
AudioSources gather_tracks(AudioSources files) {
  const auto key = [](const Source& file) {
    const std::string last = last_word(file);
    const bool track = names_a_part(last) || last.starts_with("tr") || last.starts_with("ch");
    if (file->info.channels != 1 || !track) return std::string();
    const std::string stem = lower_case(stem_of(file));
    return std::filesystem::path(file->name).parent_path().string() + "/" +
           stem.substr(0, stem.rfind(last));
  };
  AudioSources parts;
  for (auto first = files.begin(); first != files.end();) {
    const std::string shared = key(*first);
    const auto last = std::find_if(first + 1, files.end(), [&](const Source& file) {
      return shared.empty() || key(file) != shared;
    });
    parts.push_back(side_by_side({std::make_move_iterator(first), std::make_move_iterator(last)}));
    first = last;
  }
  return parts;
}

}  // namespace

Source side_by_side(AudioSources files) {
  if (files.size() == 1) return std::move(files[0]);
  return std::make_unique<SideBySide>(std::move(files));
}

Source tracks_together(AudioSources tracks) { return std::make_unique<Tracks>(std::move(tracks)); }

Source one_after_another(AudioSources files) {
  AudioSources parts = gather_tracks(std::move(files));
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_unique<InTurn>(std::move(parts));
}

}  // namespace bearing
