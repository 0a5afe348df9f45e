// The table of commands, set out for a terminal, for man and for bash.
#pragma once

#include <string>

#include "tools/cli/commands.h"

namespace bearing::cli {

std::string program_help(const Commands& commands);
std::string command_help(const Command& command);
std::string man_page(const Commands& commands);
std::string bash_completion(const Commands& commands);

}  // namespace bearing::cli
