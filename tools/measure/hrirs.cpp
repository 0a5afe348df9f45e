#include "tools/measure/hrirs.h"

#include <fstream>
#include <iterator>

namespace bearing {

HrirSet load_hrirs(const std::string& path) {
  if (path.empty()) return HrirSet::default_head();
  std::ifstream file(path, std::ios::binary);
  const std::vector<char> bytes(std::istreambuf_iterator<char>(file), {});
  return HrirSet(parse_sofa(bytes).value());
}

}  // namespace bearing
