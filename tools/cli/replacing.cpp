#include "tools/cli/replacing.h"

namespace bearing::cli {

void declare_force(Command& command, bool& force) {
  command.flag("--force", force, "Replace a file that this command did not write");
}

void protect_foreign(const std::string& output, Product product, bool force) {
  if (force || may_replace(output, product)) return;
  throw UsageError(output + ": it exists, and this command did not write it; --force replaces it");
}

}  // namespace bearing::cli
