#include "tools/cli/commands.h"

#include "tools/cli/console.h"
#include "tools/text/text.h"

namespace bearing::cli {

Commands make_commands() {
  Commands commands;
  commands.push_back(make_encode());
  commands.push_back(make_decode());
  commands.push_back(make_render());
  commands.push_back(make_play());
  commands.push_back(make_repack());
  commands.push_back(make_publish());
  commands.push_back(make_head());
  commands.push_back(make_separate());
  commands.push_back(make_info());
  commands.push_back(make_map());
  commands.push_back(make_simulate());
  commands.push_back(make_compare());
  commands.push_back(make_conform());
  commands.push_back(make_validate());
  commands.push_back(make_help());
  for (const auto& command : commands) {
    command->option("--quiet", "", "Print only warnings and errors on standard error",
                    [](const auto&) { be_quiet(); });
  }
  return commands;
}

Command& find_command(const Commands& commands, const std::string& name) {
  std::vector<std::string> names;
  for (const auto& command : commands) {
    if (command->name == name) return *command;
    names.push_back(command->name);
  }
  const std::string hint = suggestion(name, names);
  throw UsageError("no command " + in_quotes(name) +
                   (hint.empty() ? "; see 'bearing --help'" : hint));
}

std::string program_version() { return BEARING_VERSION; }

}  // namespace bearing::cli
