#include <iostream>
#include <map>

#include "conformance/validator.h"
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
    argument("IN", input_, "The stream, in Ogg, MP4, WebM or Matroska");
    flag("--all", all_, "List every finding, and not only the first five of each rule");
    declare_track(*this, request_);
    examples = {{"bearing validate scene.brg", "Check the output of an encoder"}};
  }

  void run() override {
    StreamFile source(input_, request_);
    std::map<std::string, std::int64_t> counts;
    std::int64_t errors = 0;
    const auto report = [&](const conformance::Finding& finding) {
      errors += finding.rule.must ? 1 : 0;
      if (++counts[finding.rule.name] <= kShownOfEachRule || all_) {
        std::cout << describe(finding) << '\n';
      }
    };
    if (source.track() != nullptr) {
      conformance::validate(*source.track(), report);
    } else {
      conformance::validate(source, report);
    }
    for (const auto& [rule, count] : counts) {
      if (all_ || count <= kShownOfEachRule) continue;
      std::cout << "and " << count - kShownOfEachRule << " more of " << rule << '\n';
    }
    std::cout << (errors == 0 ? "The stream is valid.\n" : "") << std::flush;
    if (errors > 0) {
      throw Error(source.name() + ": not valid: " + std::to_string(errors) +
                  (errors == 1 ? " error" : " errors"));
    }
  }

 private:
  TrackRequest request_;
  std::string input_;
  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> make_validate() { return std::make_unique<Validate>(); }

}  // namespace bearing::cli
