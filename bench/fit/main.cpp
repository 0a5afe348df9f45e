// Fits the encoder's tuned values, or measures a change to them (docs/tuning.md).
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdio>
#include <deque>
#include <fstream>
#include <regex>
#include <sstream>
#include <thread>

#include "bench/fit/descent.h"
#include "bench/fit/trials.h"
#include "bench/quality/items.h"
#include "codec/base/error.h"
#include "tools/load/sofa_file.h"

namespace bearing::bench {
namespace {

struct Options {
  std::vector<std::string> folders, changes, variants;
  std::string held_out, fixed, sofa, tuning = BEARING_TUNING_FILE;
  std::vector<int> rates_kbps = {64, 128, 256};
  std::vector<float> qualities;
  double seconds = 6;
  int scenes = 0, steps = 0;
  int jobs = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
  unsigned seed = 1;
  bool each = false, write = false;
};

void declare(CLI::App& app, Options& options) {
  const auto list = [&](const char* name, auto& values, const char* help) {
    return app.add_option(name, values, help)->delimiter(',')->allow_extra_args(false);
  };
  app.add_option("FOLDER", options.folders, "Ambisonic recordings");
  app.add_option("--scenes", options.scenes,
                 "Mixed scenes to simulate, and as many recitals; 12 if there is no folder")
      ->check(CLI::Range(0, 100));
  app.add_option("--held-out", options.held_out,
                 "A pattern for the items that are not fitted to; by default every fourth");
  list("--bitrates", options.rates_kbps, "In kb/s at third order; first order gets 3/4")
      ->check(CLI::Range(16, 2000));
  list("--qualities", options.qualities, "In place of bitrates")->check(CLI::Range(0, kMaxQuality));
  app.add_option("--seconds", options.seconds, "How much of each item counts")
      ->check(CLI::Range(1, 600));
  app.add_option("--sofa", options.sofa, "The head that scores");
  app.add_option("--tuning", options.tuning, "The file with the values to start from");
  list("--set", options.changes, "NAME=VALUE, in place of the file's");
  app.add_option("--try", options.variants, "NAME=VALUE,... to measure beside those")
      ->allow_extra_args(false);
  app.add_option("--steps", options.steps, "Of the fit; each codes 24 items")
      ->check(CLI::Range(0, 100'000));
  app.add_option("--fixed", options.fixed, "A pattern for the values that the fit leaves alone");
  app.add_option("--seed", options.seed, "Of the fit");
  app.add_flag("--write", options.write, "Put the fitted values into the file");
  app.add_flag("--each", options.each, "Print every item, and not only the means");
  app.add_option("--jobs", options.jobs, "Items to work on at once")->check(CLI::Range(1, 256));
}

bool matches(const std::string& name, const std::string& pattern) {
  return !pattern.empty() && std::regex_search(name, std::regex(pattern));
}

std::vector<Item> load_items(const Options& options) {
  const int scenes = options.scenes == 0 && options.folders.empty() ? 12 : options.scenes;
  std::vector<Item> items = simulate_items(scenes, scenes, options.seconds);
  for (const std::string& folder : options.folders) {
    std::vector<std::string> notes;
    std::ranges::move(read_items(folder, {}, options.seconds, notes), std::back_inserter(items));
    for (const std::string& note : notes) std::fprintf(stderr, "%s\n", note.c_str());
  }
  if (items.empty()) throw Error("the folders hold no Ambisonic recording");
  return items;
}

// The items with each setting, in two parts.
class Bench {
 public:
  explicit Bench(const Options& options)
      : options_(options),
        listener_(options.sofa.empty() ? HrirSet::default_head() : load_head(options.sofa)),
        items_(load_items(options)) {
    std::vector<std::string> scenes;  // one may come at several orders, and stays in one part
    for (const Item& item : items_) {
      const std::string scene = item.name.substr(0, item.name.find_first_of(".:"));
      if (std::ranges::count(scenes, scene) == 0) scenes.push_back(scene);
      const bool is_held_out = options.held_out.empty()
                                   ? (std::ranges::find(scenes, scene) - scenes.begin()) % 4 == 3
                                   : matches(item.name, options.held_out);
      add(item, is_held_out ? held_out_ : fitted_);
    }
  }

  [[nodiscard]] std::span<const Trial> fitted() const noexcept { return fitted_; }

  void report(const std::string& title, const Tuning& tuning) const {
    std::printf("%-34s rating  error   loss   cues   blur narrow  tonal attack   kb/s   meta\n",
                title.c_str());
    report("fitted", fitted_, tuning);
    report("held out", held_out_, tuning);
    std::fflush(stdout);
  }

 private:
  void add(const Item& item, std::vector<Trial>& part) {
    const Reference& reference = references_.emplace_back(listener_, item.ambix, Delay::none);
    for (const float quality : options_.qualities) {
      part.push_back({&item, &reference, {.quality = quality}});
    }
    if (!options_.qualities.empty()) return;
    for (const int kbps : options_.rates_kbps) {
      part.push_back({&item, &reference, {.bitrate = (item.order == 1 ? 750 : 1000) * kbps}});
    }
  }

  void report(const std::string& part, std::span<const Trial> trials, const Tuning& tuning) const {
    std::vector<Outcome> outcomes(trials.size());
    in_parallel(static_cast<int>(trials.size()), options_.jobs,
                [&](int index) { outcomes[index] = run(trials[index], tuning); });
    for (std::size_t index = 0; options_.each && index < trials.size(); ++index) {
      print(trials[index].item->name, std::span(outcomes).subspan(index, 1));
    }
    if (!trials.empty()) print(part, outcomes);
  }

  static void print(const std::string& name, std::span<const Outcome> outcomes) {
    const auto column = [&](int digits, auto figure) {
      double sum = 0;
      for (const Outcome& outcome : outcomes) sum += figure(outcome);
      std::printf(" %6.*f", digits, sum / static_cast<double>(outcomes.size()));
    };
    std::printf("  %-32.32s", name.c_str());
    column(2, [](const Outcome& one) { return one.score.rating; });
    column(3, [](const Outcome& one) { return one.score.error; });
    column(4, [](const Outcome& one) { return one.loss; });
    for (const NamedFault& fault : kFaults) {
      column(3, [&](const Outcome& one) { return one.score.faults.*fault.value; });
    }
    column(1, [](const Outcome& one) { return one.cost.kbps; });
    column(1, [](const Outcome& one) { return one.cost.metadata_kbps; });
    std::printf("\n");
  }

  const Options& options_;
  Listener listener_;
  std::vector<Item> items_;
  std::deque<Reference> references_;
  std::vector<Trial> fitted_, held_out_;
};

Position fit(const Options& options, const TuningFile& file, const Bench& bench, Position start) {
  if (bench.fitted().empty()) throw Error("every item is held out");
  Descent descent = {static_cast<int>(bench.fitted().size()),
                     [&](int trial, const Position& position) {
                       return run(bench.fitted()[trial], file.tuning(position)).loss;
                     },
                     options.steps, options.jobs, options.seed};
  for (int field = 0; field < file.size(); ++field) {
    descent.fixed.push_back(matches(file.name(field), options.fixed));
  }
  descent.progress = [&](int step, const Position& position, double loss) {
    std::fprintf(stderr, "step %d of %d: loss %.4f\n", step, options.steps, loss);
    if (options.write && !(std::ofstream(options.tuning) << file.text(position) << std::flush)) {
      throw Error(options.tuning + ": it cannot be written");
    }
  };
  return descent.from(std::move(start));
}

void run_all(const Options& options) {
  std::ostringstream text;
  if (!(text << std::ifstream(options.tuning).rdbuf())) {
    throw Error(options.tuning + ": it cannot be read");
  }
  const TuningFile file(text.str());
  Position start = file.position();
  for (const std::string& change : options.changes) file.assign(change, start);
  std::vector<Position> variants(options.variants.size(), start);
  for (std::size_t index = 0; index < variants.size(); ++index) {
    std::istringstream changes(options.variants[index]);
    for (std::string one; std::getline(changes, one, ',');) file.assign(one, variants[index]);
  }

  const Bench bench(options);
  bench.report("as given", file.tuning(start));
  for (std::size_t index = 0; index < variants.size(); ++index) {
    bench.report(options.variants[index], file.tuning(variants[index]));
  }
  if (options.steps == 0) return;
  const Position end = fit(options, file, bench, start);
  bench.report("after the fit", file.tuning(end));
  for (int field = 0; field < file.size(); ++field) {
    std::printf("%-28s %10.3g -> %.3g\n", file.name(field).c_str(), file.value(start, field),
                file.value(end, field));
  }
}

}  // namespace
}  // namespace bearing::bench

int main(int argc, char** argv) {
  try {
    bearing::bench::Options options;
    CLI::App app("Fits the encoder's tuned values, or measures a change to them.", "bearing_fit");
    bearing::bench::declare(app, options);
    CLI11_PARSE(app, argc, argv);
    bearing::bench::run_all(options);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "bearing_fit: %s\n", error.what());
    return 1;
  }
  return 0;
}
