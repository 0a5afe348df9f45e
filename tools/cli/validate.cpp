#include <iostream>
#include <map>

#include "conformance/validator.h"
#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_file.h"

namespace bearing::cli {
namespace {

constexpr int kShownOfEachRule = 5;

class Validate final : public Command {
 public:
  Validate() : Command("validate", "Check that a file keeps the rules of the format") {
    description =
        "Each finding names the link, the packet and the rule of the specification. Breaking a "
        "MUST is an error, and makes the exit status 1. Breaking a SHOULD is a warning.";
    arguments("IN", inputs_, "Streams in Ogg, MP4, WebM or Matroska, or folders of them");
    flag("--all", all_, "List every finding, and not only the first five of each rule");
    declare_track(*this, request_);
    examples = {{"bearing validate scene.brg", "Check the output of an encoder"}};
  }

  void run() override {
    if (inputs_.size() == 1 && !is_folder(inputs_[0])) {
      return validate(inputs_[0], [](const std::string& line) { std::cout << line << '\n'; });
    }
    report_on_each(find_inputs(inputs_, streams()), {"Validating", "valid"}, {}, false,
                   [this](const Found& file, std::string& text) {
                     validate(file.path, [&text](const std::string& line) { text += line + '\n'; });
                   });
  }

 private:
  void validate(const std::string& input,
                const std::function<void(const std::string&)>& print) const {
    StreamFile source(input, request_);
    std::map<std::string, std::int64_t> counts;
    std::int64_t errors = 0;
    const auto report = [&](const conformance::Finding& finding) {
      errors += finding.rule.must ? 1 : 0;
      if (++counts[finding.rule.name] <= kShownOfEachRule || all_) print(describe(finding));
    };
    if (source.track() != nullptr) {
      conformance::validate(*source.track(), report);
    } else {
      conformance::validate(source, report);
    }
    for (const auto& [rule, count] : counts) {
      if (all_ || count <= kShownOfEachRule) continue;
      print("and " + std::to_string(count - kShownOfEachRule) + " more of " + rule);
    }
    if (errors == 0) return print("The stream is valid.");
    std::cout << std::flush;
    throw Error(source.name() + ": not valid: " + std::to_string(errors) +
                (errors == 1 ? " error" : " errors"));
  }

  TrackRequest request_;
  std::vector<std::string> inputs_;
  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> make_validate() { return std::make_unique<Validate>(); }

}  // namespace bearing::cli
