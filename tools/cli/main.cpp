#include <algorithm>
#include <iostream>
#include <new>

#include "codec/format/config.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/manual.h"
#include "tools/load/sofa_file.h"
#include "tools/system/output_file.h"

namespace bearing::cli {
namespace {

constexpr int kDone = 0, kFailed = 1, kBadUsage = 2;

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int run(const std::vector<std::string>& words) {
  const Commands commands = make_commands();
  if (words.empty()) {
    std::cerr << program_help(commands);
    return kBadUsage;
  }
  if (asks_for_help(words[0])) {
    std::cout << program_help(commands);
  } else if (words[0] == "--version") {
    std::cout << "bearing " << program_version() << ", format version " << kFormatVersion << '\n';
  } else if (Command& command = find_command(commands, words[0]);
             std::any_of(words.begin(), std::ranges::find(words, "--"), asks_for_help)) {
    std::cout << command_help(command);
  } else {
    parse(command, {words.begin() + 1, words.end()});
    command.run();
  }
  if (!std::cout.flush()) throw Error("standard output: cannot write");
  return kDone;
}

}  // namespace
}  // namespace bearing::cli

int main(int argc, char** argv) {
  using namespace bearing::cli;
  bearing::guard_outputs_against_signals();
  bearing::isolate_sofa_parsers(bearing::run_in_child);
  try {
    return run({argv + 1, argv + argc});
  } catch (const UsageError& error) {
    report_error(error.what());
    return kBadUsage;
  } catch (const std::bad_alloc&) {
    report_error("out of memory");
  } catch (const std::exception& error) {
    report_error(error.what());
  }
  return kFailed;
}
