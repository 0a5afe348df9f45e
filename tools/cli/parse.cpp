#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "tools/cli/command.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

void set(const Option& option, const std::string& value) {
  try {
    option.set(value);
  } catch (const Error& error) {
    throw UsageError(option.name + ": " + error.what());
  }
}

// A positional argument that repeats takes all that the others leave, wherever it stands.
void set_positionals(const Command& command, const std::vector<std::string>& words) {
  const std::string hint = "; see 'bearing " + command.name + " --help'";
  auto spare = std::ssize(words) - std::ranges::count_if(command.options, &Option::positional);
  auto word = words.begin();
  for (const Option& option : command.options) {
    if (!option.positional()) continue;
    if (word == words.end()) {
      if (option.required) throw UsageError(option.name + " is missing" + hint);
      continue;
    }
    set(option, *word++);
    for (; option.repeats && spare > 0; --spare) set(option, *word++);
  }
  if (word != words.end()) throw UsageError("unexpected argument " + in_quotes(*word) + hint);
}

// What CLI11 did not take: the positional arguments, and any flag that it does not know.
std::vector<std::string> check_leftovers(const Command& command, std::vector<std::string> words) {
  std::vector<std::string> names;
  for (const Option& option : command.options) {
    if (!option.positional()) names.push_back(option.name);
  }
  const auto mark = std::ranges::find(words, "--");
  for (auto word = words.begin(); word != mark; ++word) {
    if (word->size() > 1 && word->starts_with('-')) {
      const std::string flag = word->substr(0, word->find('='));
      throw UsageError(command.name + " has no option " + in_quotes(flag) +
                       suggestion(flag, names));
    }
  }
  if (mark != words.end()) words.erase(mark);
  return words;
}

}  // namespace

void parse(Command& command, const std::vector<std::string>& words) {
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  for (const Option& option : command.options) {
    if (option.positional()) continue;
    if (option.value.empty()) {
      app.add_flag_callback(option.name, [&option] { set(option, ""); })->disable_flag_override();
      continue;
    }
    const auto set_each = [&option](const CLI::results_t& values) {
      for (const std::string& value : values) set(option, value);
      return true;
    };
    app.add_option(option.name, set_each)
        ->type_name(option.value)
        ->required(option.required)
        ->multi_option_policy(option.repeats ? CLI::MultiOptionPolicy::TakeAll
                                             : CLI::MultiOptionPolicy::TakeLast);
  }
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  set_positionals(command, check_leftovers(command, app.remaining()));
}

}  // namespace bearing::cli
