#include <algorithm>
#include <iostream>

#include "conformance/report.h"
#include "tools/cli/commands.h"
#include "tools/io/output_file.h"
#include "tools/io/text.h"

namespace bearing::cli {
namespace {

using namespace conformance;

class Conform final : public Command {
 public:
  Conform() : Command("conform", "Test a decoder against the test vectors of the format") {
    description =
        "The shell runs the command once for each vector, with {input} standing for the stream and "
        "{output} for the file to write: by default a WAV file of third-order AmbiX. Section 12 of "
        "the specification defines the stages and the tolerances.\n"
        "The exit status is 1 if any vector fails.";
    text("--decoder", "COMMAND", command_, "The decoder's command line").required = true;
    choice("--stage", stage_, stage_names(), "What the command writes; by default ambix");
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
    };
  }

  void run() override {
    as_usage([this] { Runner::check_command(command_); });
    const std::vector<Descriptor> vectors = chosen_vectors();
    std::optional<OutputFile> junit;
    if (!junit_.empty()) junit.emplace(junit_);

    Runner runner(command_, stage_, limit_s_);
    std::vector<Result> results;
    if (!json_) std::cout << table_heading();
    for (const Descriptor& vector : vectors) {
      results.push_back(runner.run(vector));
      if (!json_) std::cout << table_row(results.back()) << std::flush;
    }

    if (junit) {
      junit->write(to_junit(results, stage_));
      junit->commit();
    }
    if (json_) std::cout << to_json(results, stage_) << std::flush;
    const std::string total = std::to_string(results.size());
    if (const int failures = count_failures(results); failures > 0) {
      throw Error("the decoder fails " + std::to_string(failures) + " of " + total + " vectors");
    }
    if (!json_) std::cout << "The decoder passes " << total << " of " << total << " vectors.\n";
  }

 private:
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
             (!only_.empty() && std::ranges::count(only_, vector.name) == 0);
    });
    if (vectors.empty()) throw UsageError("no vector is left at this stage and level");
    return vectors;
  }

  std::string command_, folder_, junit_;
  std::vector<std::string> only_;
  Stage stage_ = Stage::ambix;
  int level_ = kHighestLevel;
  double limit_s_ = 30;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_conform() { return std::make_unique<Conform>(); }

}  // namespace bearing::cli
