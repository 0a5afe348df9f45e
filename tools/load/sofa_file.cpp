#include "tools/load/sofa_file.h"

#include <filesystem>
#include <utility>

#include "codec/base/error.h"
#include "tools/io/input_file.h"
#include "tools/load/hdf5_sofa.h"

namespace bearing {

Sofa load_sofa(const std::string& path) {
  std::error_code failure;
  if (path != "-" && !std::filesystem::exists(path, failure) && !failure) {
    throw Error(path + ": SOFA file not found");
  }
  InputFile file(path);
  file.make_seekable();
  const std::int64_t size = file.size().value_or(0);
  if (size > kMaxSofaBytes) file.fail("a SOFA file may have at most 512 MiB");
  const std::string bytes = file.peek(0, size);
  try {
    if (std::optional<Sofa> sofa = parse_sofa(bytes)) return *std::move(sofa);
    return parse_sofa_with_hdf5(bytes);
  } catch (const Error& error) {
    file.fail(error.what());
  }
}

HrirSet load_head(const std::string& path) {
  if (path.empty()) return HrirSet::default_head();
  const Sofa sofa = load_sofa(path);
  try {
    return HrirSet(sofa);
  } catch (const Error& error) {
    throw Error(path + ": " + error.what());
  }
}

}  // namespace bearing
