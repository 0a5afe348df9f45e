#include "tools/cli/head.h"

#include "decoder/outputs/head_file.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/replacing.h"
#include "tools/load/sofa_file.h"
#include "tools/system/input_file.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

class Head final : public Command {
 public:
  Head() : Command("head", "Convert a SOFA file to a compact head for the web player") {
    description =
        "The head is cut down to responses of 4 ms, in directions about 7 degrees apart. Every "
        "--sofa option takes the result too.";
    argument("IN", input_, "A SOFA file of the convention SimpleFreeFieldHRIR");
    argument("OUT", output_, "The .head file");
    declare_force(*this, force_);
    examples = {{"bearing head mine.sofa mine.head", "For <bearing-player head=\"mine.head\">"}};
  }

  void run() override {
    // Most likely the last of "bearing head *.sofa".
    if (lower_case(output_).ends_with(".sofa")) {
      throw UsageError(output_ + ": the output is a .head file, not a SOFA file");
    }
    refuse_to_overwrite(input_, output_);
    const std::vector<uint8_t> head = compact_head(input_);
    protect_foreign(output_, Product::head, force_);
    OutputFile file(output_);
    file.write(head);
    file.commit();
    for (const std::string& line : check_name(output_, "a compact head", {".head"})) warn(line);
    note(file.name() + ": " + std::to_string(head.size()) + " bytes");
  }

 private:
  std::string input_, output_;
  bool force_ = false;
};

}  // namespace

std::vector<uint8_t> compact_head(const std::string& path) {
  if (is_product(path, Product::head)) {
    static_cast<void>(load_head(path));  // to refuse a damaged one
    InputFile file(path);
    const std::string bytes = file.peek(0, file.size().value_or(0));
    return {bytes.begin(), bytes.end()};
  }
  const Sofa sofa = load_sofa(path, warn);
  try {
    return write_head_file(sofa);
  } catch (const Error& error) {
    throw Error(path + ": " + error.what());
  }
}

std::unique_ptr<Command> make_head() { return std::make_unique<Head>(); }

}  // namespace bearing::cli
