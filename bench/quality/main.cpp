// Sweeps bitrates for bearing and for Opus, and writes the report (docs/benchmarks.md).
#include <opus.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <atomic>
#include <future>
#include <iostream>
#include <thread>

#include "bench/quality/items.h"
#include "bench/quality/report.h"
#include "codec/base/error.h"
#include "encoder/rate/settings.h"
#include "tools/load/sofa_file.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing::bench {
namespace {

struct Options {
  std::string folder, sofa, out = "report";
  std::optional<Convention> convention;
  std::vector<int> rates_kbps = {32, 64, 128, 256, 512};
  double seconds = 6;
  Loss loss;
  int scenes = 5, recitals = 6, listen = 4;
  unsigned jobs = std::max(1U, std::thread::hardware_concurrency());
};

void declare(CLI::App& app, Options& options) {
  const std::map<std::string, Convention> conventions = {
      {"ambix", Convention::ambix}, {"n3d", Convention::n3d}, {"fuma", Convention::fuma}};
  app.option_defaults()->always_capture_default();
  app.add_option("FOLDER", options.folder,
                 "Ambisonic recordings; without it, scenes are simulated");
  app.add_option("--out", options.out, "The folder for report.html, results.csv and plot.svg");
  app.add_option("--bitrates", options.rates_kbps, "In kb/s, parted by commas")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::Range(kMinBitrate / 1000, kMaxBitrate / 1000));
  app.add_option("--seconds", options.seconds, "How much of each item counts")
      ->check(CLI::Range(1, 600));
  app.add_option_function<std::string>(
         "--input",
         [&options, conventions](const std::string& name) {
           options.convention = conventions.at(name);
         },
         "By default what each file or its name says, or else ambix")
      ->check(CLI::IsMember(conventions));
  app.add_option_function<double>(
         "--loss", [&options](double percent) { options.loss = percent / 100; },
         "Lose this percentage of packets, with every packet of bearing a key packet")
      ->check(CLI::Range(0, 100));
  app.add_option("--sofa", options.sofa, "The head that scores and listens");
  app.add_option("--scenes", options.scenes, "Mixed scenes to simulate")->check(CLI::Range(0, 100));
  app.add_option("--recitals", options.recitals, "Instruments in live rooms to simulate")
      ->check(CLI::Range(0, 100));
  app.add_option("--listen", options.listen, "Items in the listening test")
      ->check(CLI::Range(1, 100));
  app.add_option("--jobs", options.jobs, "Items to work on at once")->check(CLI::Range(1, 256));
}

void say(const std::string& line) { std::cerr << printable(line) + '\n'; }

std::vector<Item> load_items(const Options& options) {
  if (options.folder.empty() && options.scenes + options.recitals == 0) {
    throw Error("there is no folder and nothing to simulate");
  }
  if (options.folder.empty())
    return simulate_items(options.scenes, options.recitals, options.seconds);
  std::vector<std::string> notes;
  std::vector<Item> items = read_items(options.folder, options.convention, options.seconds, notes);
  for (const std::string& note : notes) say(note);
  if (items.empty()) throw Error(options.folder + ": it holds no Ambisonic recording");
  return items;
}

std::vector<ItemResult> sweep_all(const std::vector<Item>& items, const Options& options,
                                  const HrirSet& head) {
  std::vector<ItemResult> results(items.size());
  std::atomic<std::size_t> started = 0, done = 0;
  const Listener listener(head);
  const auto work = [&] {
    for (std::size_t i = started++; i < items.size(); i = started++) {
      const auto listen = static_cast<std::size_t>(options.listen);
      const bool with_stimuli = i * listen % items.size() < listen;  // evenly spread
      results[i] = sweep(items[i], options.rates_kbps, listener, with_stimuli, options.loss);
      say("[" + std::to_string(++done) + "/" + std::to_string(items.size()) + "] " + items[i].name);
    }
  };
  std::vector<std::future<void>> workers(std::min<std::size_t>(options.jobs, items.size()));
  for (auto& worker : workers) worker = std::async(std::launch::async, work);
  for (auto& worker : workers) worker.get();
  return results;
}

std::string about(const Options& options) {
  const std::string head = options.sofa.empty()
                               ? "the built-in head"
                               : to_utf8(std::filesystem::path(options.sofa).filename().string());
  return "bearing " BEARING_VERSION " and " + std::string(opus_get_version_string()) + ", on " +
         (options.folder.empty() ? "simulated scenes of " : "recordings of up to ") +
         format_number(options.seconds, 0) + " s, heard through " + head +
         (options.loss ? ", with " + format_number(100 * *options.loss, 1) + " % of packets lost."
                       : ".");
}

void run(Options options) {
  std::vector<int>& rates = options.rates_kbps;
  std::ranges::sort(rates);
  rates.erase(std::unique(rates.begin(), rates.end()), rates.end());
  const HrirSet head = load_head(options.sofa);
  const std::vector<Item> items = load_items(options);
  const std::filesystem::path out = options.out;
  std::filesystem::create_directories(out);

  const std::vector<ItemResult> results = sweep_all(items, options, head);
  write_file(out / "results.csv", results_csv(results));
  write_file(out / "plot.svg", summary_svg(results));
  write_file(out / "report.html", report_html(results, about(options)));
  std::cout << (out / "report.html").string() << '\n';
}

}  // namespace
}  // namespace bearing::bench

int main(int argc, char** argv) try {
  bearing::guard_outputs_against_signals();
  bearing::bench::Options options;
  CLI::App app("Compares bearing with Opus over a range of bitrates.", "bench/report");
  declare(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  run(options);
  return 0;
} catch (const std::exception& error) {
  bearing::bench::say(std::string("report: ") + error.what());
  return 1;
}
