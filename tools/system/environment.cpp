#include "tools/system/environment.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "codec/base/error.h"
#include "tools/system/input_file.h"

namespace bearing {

namespace fs = std::filesystem;

fs::path program_folder() { return fs::read_symlink("/proc/self/exe").parent_path(); }

bool errors_go_to_terminal() { return isatty(STDERR_FILENO) != 0; }

fs::path make_temporary_folder() {
  std::string name = fs::absolute(fs::temp_directory_path()) / "bearing-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw Error(name + ": " + describe_errno(errno));
  return name;
}

}  // namespace bearing
