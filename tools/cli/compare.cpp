#include <iomanip>
#include <iostream>
#include <sstream>

#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/input_flags.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/measure/score.h"
#include "tools/lab/read/audio_file.h"
#include "tools/load/sofa_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

constexpr int kMaxMinutes = 10;  // a file is held in memory

struct Figure {
  const char *key, *label;
  std::string value;
  const char* unit;
};

std::vector<Figure> figures_of(const Score& score) {
  return {{"error", "error", format_number(score.error, 3), ""},
          {"level_db", "  level", format_number(score.level_db, 3), " dB"},
          {"ild_db", "  interaural level", format_number(score.ild_db, 3), " dB"},
          {"coherence", "  interaural coherence", format_number(score.coherence, 3), ""},
          {"rating", "rating (an estimate)", format_number(score.rating, 1), ""},
          {"cues", "  cues", format_number(score.faults.cues, 3), ""},
          {"blur", "  blur", format_number(score.faults.blur, 3), ""},
          {"narrowing", "  narrowing", format_number(score.faults.narrowing, 3), ""},
          {"tonality", "  tonality", format_number(score.faults.tonality, 3), ""},
          {"attack", "  attack", format_number(score.faults.attack, 3), ""},
          {"delay_ms", "delay taken out", format_number(1e3 * score.delay_samples / kSampleRate, 3),
           " ms"},
          {"gain_db", "gain taken out", format_number(score.gain_db, 3), " dB"}};
}

std::string as_table(const std::vector<Figure>& figures) {
  std::ostringstream text;
  for (const Figure& figure : figures) {
    text << std::left << std::setw(23) << figure.label << std::right << std::setw(9) << figure.value
         << figure.unit << '\n';
  }
  return text.str();
}

std::string as_json(const std::vector<Figure>& figures) {
  std::string text;
  for (const Figure& figure : figures) {
    text += (text.empty() ? "{\"" : ", \"") + std::string(figure.key) + "\": " + figure.value;
  }
  return text + "}\n";
}

// One of the two folders may hold the other.
std::vector<Found> find_audio(const std::string& folder, const std::string& other) {
  std::vector<Found> files = find_inputs({folder}, audio_files());
  std::erase_if(files, [&](const Found& file) { return file.is_in_subfolder(other); });
  return files;
}

// The file of that name, or else the one whose name differs only in its extension, or adds one.
std::string partner_of(const Found& reference, const std::vector<Found>& tests,
                       const std::string& folder) {
  std::vector<std::string> alike;
  for (const Found& test : tests) {
    if (test.name == reference.name || test.stem() == reference.name) return test.path;
    if (test.stem() == reference.stem()) alike.push_back(test.path);
  }
  if (alike.size() == 1) return alike[0];
  throw Error(alike.empty() ? folder + " has no audio file of that name"
                            : "it could go with any of " + join(alike, ", "));
}

// What `use` makes of a file's audio, which is not kept.
template <class Use>
auto with_audio(const std::string& path, const ChannelChoices& choices, Use use) {
  AudioReader reader(path);
  try {
    const auto [audio, warnings] = read_ears_or_ambix(reader, choices, 60 * kMaxMinutes);
    for (const std::string& line : warnings) warn(line);
    if (audio.frames() == 60 * kMaxMinutes * kSampleRate) {
      warn(reader.name() + ": only the first " + std::to_string(kMaxMinutes) + " minutes count");
    }
    return use(audio);
  } catch (const std::bad_alloc&) {
    throw Error(reader.name() + ": out of memory; compare holds all of it, so try a shorter part");
  }
}

class Compare final : public Command {
 public:
  Compare() : Command("compare", "Score a recording against a reference, by the cues at the ears") {
    argument("REFERENCE", reference_,
             "The original: binaural (2 channels), Ambisonics or a mix; or a folder");
    argument(
        "TEST", test_,
        "What became of it: binaural, or Ambisonics of any order; or a folder with the same names");
    text("--sofa", "FILE", sofa_, "The head that hears Ambisonics; that of any binaural file");
    input_flags_.declare_input(*this,
                               "The convention of REFERENCE, or the loudspeaker layout of each "
                               "file that has its number of "
                               "channels. By default what a file says of itself, or else ambix");
    flag("--json", json_, "Print one JSON object, or for folders a list");
    declare_jobs(*this, jobs_, "one, since each is held in memory");
    description =
        "The error is the mean of three loudness-weighted errors at the ears: level in dB, "
        "interaural level difference in dB, and interaural coherence in steps of 0.15. Zero is "
        "identical.\n"
        "The rating estimates a MUSHRA score, and 100 is identical. It falls by about 1 % for each "
        "0.01 of five faults: wrong level cues, interaural coherence that is lost (blur) or gained "
        "(narrowing), and changes in tonality and in attack. Their weights were fitted to 13 "
        "scenes of two public listening tests, by Stahl and by Narbutt and others. On a scene left "
        "out of the fit it is 14 points off, root mean square.\n"
        "Delay, up to 250 ms, and gain are taken out first. Both scores are objective, and neither "
        "is a listening test. They can miss pre-echo and clicks.";
    examples = {{"bearing decode take.brg - --to ambix:3 | bearing compare take.wav -",
                 "See what coding did to a third-order recording"}};
  }

  void run() override {
    if (reference_ == "-" && test_ == "-") throw UsageError("only one file can come from a pipe");
    choices_ = input_flags_.choices();
    if (is_folder(reference_) != is_folder(test_))
      throw UsageError("give two files, or two folders");
    const Listener listener(load_head(sofa_, warn));
    if (!is_folder(reference_)) {
      std::cout << compare(listener, reference_, test_);
      return;
    }
    const std::vector<Found> tests = find_audio(test_, reference_);
    report_on_each(find_audio(reference_, test_), {"Comparing", "compared"}, jobs_, json_,
                   [&](const Found& file, std::string& text) {
                     text = compare(listener, file.path, partner_of(file, tests, test_));
                   });
  }

 private:
  [[nodiscard]] std::string compare(const Listener& listener, const std::string& original,
                                    const std::string& test) const {
    const Reference reference = with_audio(original, choices_, [&](const Audio& audio) {
      if (peak(audio) == 0) throw Error(original + ": it is silent, so there is nothing to score");
      return Reference(listener, audio);
    });
    const Score score = with_audio(test, {.layout = choices_.layout},
                                   [&](const Audio& audio) { return reference.score(audio); });
    return (json_ ? as_json : as_table)(figures_of(score));
  }

  std::string reference_, test_, sofa_;
  InputFlags input_flags_;
  ChannelChoices choices_;
  std::optional<int> jobs_ = 1;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_compare() { return std::make_unique<Compare>(); }

}  // namespace bearing::cli
