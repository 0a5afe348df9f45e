#include <iomanip>
#include <iostream>

#include "tools/cli/commands.h"
#include "tools/cli/console.h"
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

void print_table(const std::vector<Figure>& figures) {
  for (const Figure& figure : figures) {
    std::cout << std::left << std::setw(23) << figure.label << std::right << std::setw(9)
              << figure.value << figure.unit << '\n';
  }
}

void print_json(const std::vector<Figure>& figures) {
  for (const Figure& figure : figures) {
    std::cout << (&figure == figures.data() ? "{\"" : ", \"") << figure.key
              << "\": " << figure.value;
  }
  std::cout << "}\n";
}

// What `use` makes of a file's audio, which is not kept.
template <class Use>
auto with_audio(const std::string& path, std::optional<Convention> convention, Use use) {
  AudioReader reader(path);
  try {
    const auto [audio, warnings] = read_ears_or_ambix(reader, convention, 60 * kMaxMinutes);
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
    argument("REFERENCE", reference_, "The original: binaural (2 channels) or Ambisonics");
    argument("TEST", test_, "What became of it: binaural, or Ambisonics of any order");
    text("--sofa", "FILE", sofa_, "The head that hears Ambisonics; that of any binaural file");
    choice(
        "--input", convention_, {"ambix", "n3d", "fuma"},
        "The convention of REFERENCE. By default, and for TEST, what the file says of itself, or "
        "else ambix");
    flag("--json", json_, "Print one JSON object");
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
    const Listener listener(load_head(sofa_, warn));
    const Reference reference = with_audio(reference_, convention_, [&](const Audio& audio) {
      if (peak(audio) == 0)
        throw Error(reference_ + ": it is silent, so there is nothing to score");
      return Reference(listener, audio);
    });
    const Score score =
        with_audio(test_, {}, [&](const Audio& audio) { return reference.score(audio); });
    (json_ ? print_json : print_table)(figures_of(score));
  }

 private:
  std::string reference_, test_, sofa_;
  std::optional<Convention> convention_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_compare() { return std::make_unique<Compare>(); }

}  // namespace bearing::cli
