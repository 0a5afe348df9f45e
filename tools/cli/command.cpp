#include "tools/cli/command.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "tools/text/text.h"

namespace bearing::cli {

double number_in_range(const std::string& text, double min, double max, bool whole) {
  const auto value = parse_number(text);
  if (value && *value >= min && *value <= max && (!whole || *value == std::round(*value))) {
    return *value;
  }
  std::ostringstream message;
  message.precision(10);
  message << in_quotes(text) << " is not a " << (whole ? "whole " : "") << "number from " << min
          << " to " << max;
  throw UsageError(message.str());
}

std::size_t index_of_choice(const std::string& text, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, fold_name(text), fold_name);
  if (found != names.end()) return found - names.begin();
  throw UsageError(in_quotes(text) + " is not one of " + join(names, ", ") +
                   suggestion(text, names));
}

Command::Command(std::string command_name, std::string one_line_summary)
    : name(std::move(command_name)), summary(std::move(one_line_summary)) {}

void Command::argument(const std::string& placeholder, std::string& target,
                       const std::string& help) {
  text(placeholder, "", target, help).required = true;
}

void Command::arguments(const std::string& placeholder, std::vector<std::string>& target,
                        const std::string& help) {
  texts(placeholder, "", target, help).required = true;
}

void Command::flag(const std::string& flag_name, bool& target, const std::string& help) {
  option(flag_name, "", help, [&target](const auto&) { target = true; });
}

Option& Command::option(const std::string& flag_name, const std::string& value,
                        const std::string& help, std::function<void(const std::string&)> set) {
  options.push_back({flag_name, value, help, std::move(set)});
  return options.back();
}

Option& Command::text(const std::string& flag_name, const std::string& value, std::string& target,
                      const std::string& help) {
  return option(flag_name, value, help, [&target](const std::string& given) {
    // An unset shell variable must not pass for the default.
    if (given.empty()) throw UsageError("the value is empty");
    target = given;
  });
}

Option& Command::texts(const std::string& flag_name, const std::string& value,
                       std::vector<std::string>& target, const std::string& help) {
  Option& added = option(flag_name, value, help,
                         [&target](const std::string& given) { target.push_back(given); });
  added.repeats = true;
  return added;
}

Option& Command::add_choice(const std::string& flag_name, const std::vector<std::string>& names,
                            const std::string& help, const std::function<void(std::size_t)>& set) {
  Option& added = option(flag_name, join(names, "|"), help, [names, set](const std::string& given) {
    set(index_of_choice(given, names));
  });
  added.words = names;
  return added;
}

}  // namespace bearing::cli
