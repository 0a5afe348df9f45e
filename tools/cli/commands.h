#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tools/cli/command.h"

namespace bearing::cli {

using Commands = std::vector<std::unique_ptr<Command>>;

// In the order of the help, and with the flags that all of them share.
Commands make_commands();

// Throws UsageError, with a suggestion, if there is none of that name.
Command& find_command(const Commands& commands, const std::string& name);

std::string program_version();

std::unique_ptr<Command> make_encode();
std::unique_ptr<Command> make_decode();
std::unique_ptr<Command> make_render();
std::unique_ptr<Command> make_play();
std::unique_ptr<Command> make_repack();
std::unique_ptr<Command> make_publish();
std::unique_ptr<Command> make_head();
std::unique_ptr<Command> make_separate();
std::unique_ptr<Command> make_info();
std::unique_ptr<Command> make_map();
std::unique_ptr<Command> make_simulate();
std::unique_ptr<Command> make_compare();
std::unique_ptr<Command> make_conform();
std::unique_ptr<Command> make_validate();
std::unique_ptr<Command> make_help();

}  // namespace bearing::cli
