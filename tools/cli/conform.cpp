#include <algorithm>
#include <iostream>
#include <utility>

#include "conformance/report.h"
#include "tools/cli/commands.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

using namespace conformance;

class Conform final : public Command {
 public:
  Conform() : Command("conform", "Test a decoder against the test vectors of the format") {
    description =
        "The shell runs the command once for each vector, with {input} standing for the stream and "
        "{output} for the file to write: by default a WAV file of third-order AmbiX. Section 12 of "
        "the specification defines the stages and the tolerances. At the stage seek, {start} "
        "stands for the second at which to begin.\n"
        "Each version of the format is reported apart. The exit status is 1 if any vector fails. "
        "A decoder may refuse every vector of a version above 1, and is then judged on the others, "
        "unless --format-version or --only asks for that version.";
    text("--decoder", "COMMAND", command_, "The decoder's command line").required = true;
    choice("--stage", stage_, stage_names(), "What the command writes; by default ambix");
    number("--format-version", "N", version_, 1, kFormatVersion,
           "Require the format up to this version, and leave out later ones");
    number("--level", "N", level_, 1, kHighestLevel, "Leave out the vectors above this level");
    texts("--only", "NAME", only_, "Run only this vector; may be repeated");
    number("--timeout", "S", limit_s_, 0.01, 86400,
           "The time limit for each vector; by default 30");
    text("--vectors", "DIR", folder_, "Other vectors than those that come with the program");
    text("--junit", "FILE", junit_, "Also write the results as JUnit XML");
    flag("--json", json_, "Write JSON in place of the table");
    examples = {
        {"bearing conform --decoder 'bearing decode {input} {output} --to ambix:3'",
         "Test this program"},
        {"bearing conform --stage metadata --decoder 'bearing info {input} --dump > {output}'",
         "Test its parser alone"},
        {"bearing conform --stage seek --decoder "
         "'bearing decode {input} {output} --to ambix:3 --start {start}'",
         "Test its seeking"},
    };
  }

  void run() override {
    as_usage([this] { Runner::check_command(command_, stage_); });
    const std::vector<Descriptor> vectors = chosen_vectors();
    std::optional<OutputFile> junit;
    if (!junit_.empty()) junit.emplace(junit_);

    Runner runner(command_, stage_, limit_s_);
    std::vector<VersionResults> results;
    if (!json_) std::cout << table_heading();
    for (auto first = vectors.begin(); first != vectors.end();) {
      const auto last = std::ranges::upper_bound(vectors, first->version, {}, &Descriptor::version);
      const bool optional = !results.empty() && !version_ && only_.empty();
      results.push_back(run_version(runner, {first, last}, optional));
      first = last;
    }
    if (!json_ && results.size() > 1) {
      for (const VersionResults& part : results) std::cout << summary_line(part) << std::flush;
    }

    if (junit) {
      junit->write(to_junit(results, stage_));
      junit->commit();
    }
    if (json_) std::cout << to_json(results, stage_) << std::flush;
    const std::string total = std::to_string(count_vectors(results));
    if (const int failures = count_failures(results); failures > 0) {
      throw Error("the decoder fails " + std::to_string(failures) + " of " + total + " vectors");
    }
    if (!json_) std::cout << "The decoder passes " << total << " of " << total << " vectors.\n";
  }

 private:
  // Rows are held back for as long as the decoder may yet turn out to decline the version.
  VersionResults run_version(Runner& runner, std::span<const Descriptor> vectors,
                             bool optional) const {
    VersionResults part{.version = vectors.front().version, .declined = optional};
    std::string rows;
    for (const Descriptor& vector : vectors) {
      const Result& result = part.results.emplace_back(runner.run(vector));
      part.declined &= result.refused;
      rows += table_row(result);
      if (!json_ && !part.declined) std::cout << std::exchange(rows, "") << std::flush;
    }
    return part;
  }

  [[nodiscard]] std::vector<Descriptor> chosen_vectors() const {
    std::vector<Descriptor> vectors =
        read_descriptors(folder_.empty() ? bundled_vectors().string() : folder_);
    std::vector<std::string> names(vectors.size());
    std::ranges::transform(vectors, names.begin(), &Descriptor::name);
    for (const std::string& wanted : only_) {
      if (std::ranges::count(names, wanted) > 0) continue;
      throw UsageError("no vector " + in_quotes(wanted) + suggestion(wanted, names));
    }
    std::erase_if(vectors, [this](const Descriptor& vector) {
      return !vector.has(stage_) || vector.level > level_ ||
             vector.version > version_.value_or(kFormatVersion) ||
             (!only_.empty() && std::ranges::count(only_, vector.name) == 0);
    });
    if (vectors.empty()) throw UsageError("no vector is left at this stage, level and version");
    return vectors;
  }

  std::string command_, folder_, junit_;
  std::vector<std::string> only_;
  Stage stage_ = Stage::ambix;
  std::optional<int> version_;
  int level_ = kHighestLevel;
  double limit_s_ = 30;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_conform() { return std::make_unique<Conform>(); }

}  // namespace bearing::cli
