#include <iostream>

#include "tools/cli/commands.h"
#include "tools/cli/manual.h"

namespace bearing::cli {
namespace {

class Help final : public Command {
 public:
  Help() : Command("help", "Explain the program or one command") {
    text("COMMAND", "", topic_, "The command to explain");
    choice("--format", format_, {"text", "man", "bash"},
           "Plain text (the default), the manual page, or the completion script");
    examples = {
        {"source <(bearing help --format bash)", "Complete commands and options in this shell"}};
  }

  void run() override {
    const Commands commands = make_commands();
    std::cout << (format_ == Format::man    ? man_page(commands)
                  : format_ == Format::bash ? bash_completion(commands)
                  : topic_.empty()          ? program_help(commands)
                                            : command_help(find_command(commands, topic_)));
  }

 private:
  enum class Format { text, man, bash };

  std::string topic_;
  Format format_ = Format::text;
};

}  // namespace

std::unique_ptr<Command> make_help() { return std::make_unique<Help>(); }

}  // namespace bearing::cli
