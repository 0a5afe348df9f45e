// No command replaces a file that it did not write, unless it is told to.
#pragma once

#include <string>

#include "tools/cli/command.h"
#include "tools/files/own_files.h"

namespace bearing::cli {

void declare_force(Command& command, bool& force);

// The output may well be the last of "*.wav", or the original beside its coded copy. Throws
// UsageError.
void protect_foreign(const std::string& output, Product product, bool force);

}  // namespace bearing::cli
