// A subcommand declares its arguments once. The parser, the help, the manual page and the
// completion script all work from that table.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "codec/base/error.h"

namespace bearing::cli {

// A fault of the command line itself: exit status 2, where any other Error gives 1.
class UsageError : public Error {
 public:
  using Error::Error;
};

// Runs a check of the command line, and makes any Error of it a UsageError.
void as_usage(const auto& check) {
  try {
    check();
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
}

struct Option {
  std::string name;   // "--bitrate", or "IN" for a positional argument
  std::string value;  // "KBPS"; empty for a switch or a positional argument
  std::string help;
  std::function<void(const std::string&)> set;  // an Error from it becomes a UsageError
  std::vector<std::string> words{};             // values to offer in completion
  bool repeats = false;
  bool required = false;

  [[nodiscard]] bool positional() const { return !name.starts_with('-'); }
};

// A shell command, or a name that a flag takes, and what it means.
struct Entry {
  std::string term, meaning;
};

struct Section {
  std::string title;
  std::vector<Entry> entries;
};

// These throw UsageError.
double number_in_range(const std::string& text, double min, double max, bool whole = false);
std::size_t index_of_choice(const std::string& text, const std::vector<std::string>& names);

// The constructor of a subclass declares the arguments, and binds them to its members. A returned
// Option may be adjusted until the next is declared.
class Command {
 public:
  Command(std::string command_name, std::string one_line_summary);
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  // Reports failure by throwing Error.
  virtual void run() = 0;

  void argument(const std::string& placeholder, std::string& target, const std::string& help);
  void arguments(const std::string& placeholder, std::vector<std::string>& target,
                 const std::string& help);
  void flag(const std::string& flag_name, bool& target, const std::string& help);

  Option& option(const std::string& flag_name, const std::string& value, const std::string& help,
                 std::function<void(const std::string&)> set);
  Option& text(const std::string& flag_name, const std::string& value, std::string& target,
               const std::string& help);
  Option& texts(const std::string& flag_name, const std::string& value,
                std::vector<std::string>& target, const std::string& help);

  // The target is an integer, a float or a std::optional of either.
  template <class Target>
  Option& number(const std::string& flag_name, const std::string& value, Target& target, double min,
                 double max, const std::string& help) {
    using Number = typename Unwrapped<Target>::type;
    return option(flag_name, value, help, [&target, min, max](const std::string& given) {
      target = static_cast<Number>(number_in_range(given, min, max, std::is_integral_v<Number>));
    });
  }

  // The target is an enum, or a std::optional of one, and the names are in the enum's order.
  template <class Target>
  Option& choice(const std::string& flag_name, Target& target,
                 const std::vector<std::string>& names, const std::string& help) {
    return add_choice(flag_name, names, help, [&target](std::size_t index) {
      target = static_cast<typename Unwrapped<Target>::type>(index);
    });
  }

  std::string name, summary;
  std::string description;  // paragraphs for the help, parted by "\n"
  std::vector<Option> options;
  std::vector<Section> sections;  // lists that follow the options
  std::vector<Entry> examples;

 private:
  template <class Value>
  struct Unwrapped : std::type_identity<Value> {};
  template <class Value>
  struct Unwrapped<std::optional<Value>> : std::type_identity<Value> {};

  Option& add_choice(const std::string& flag_name, const std::vector<std::string>& names,
                     const std::string& help, const std::function<void(std::size_t)>& set);
};

// Sets the command's targets from the words that follow its name. Throws UsageError.
void parse(Command& command, const std::vector<std::string>& words);

}  // namespace bearing::cli
