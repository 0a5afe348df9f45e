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

constexpr int kMaxMinutes = 10;  // both files are held in memory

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

Audio load(const std::string& path, std::optional<Convention> convention) {
  AudioReader reader(path);
  auto [audio, warnings] = read_ears_or_ambix(reader, convention, 60 * kMaxMinutes);
  for (const std::string& line : warnings) warn(line);
  if (audio.frames() == 60 * kMaxMinutes * kSampleRate) {
    warn(reader.name() + ": only the first " + std::to_string(kMaxMinutes) + " minutes count");
  }
  return std::move(audio);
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
        "identical. Delay, up to 250 ms, and gain are taken out first.\n"
        "It is an objective score, not a listening test, and it does not see pre-echo or clicks.";
    examples = {{"bearing decode take.brg - --to ambix:3 | bearing compare take.wav -",
                 "See what coding did to a third-order recording"}};
  }

  void run() override {
    if (reference_ == "-" && test_ == "-") throw UsageError("only one file can come from a pipe");
    Listener listener(load_head(sofa_, warn));
    const Audio reference = load(reference_, convention_);
    if (peak(reference) == 0)
      throw Error(reference_ + ": it is silent, so there is nothing to score");
    const Score score = Reference(listener, reference).score(load(test_, {}));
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
