#include "tools/library/mix_layout.h"

#include <filesystem>

#include "codec/base/error.h"
#include "tools/load/layout_file.h"
#include "tools/load/loudspeaker_names.h"

namespace bearing {
namespace {

bool exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

// "9.1.6" is no path.
bool looks_like_path(const std::string& given) {
  return given.find_first_of("./") != std::string::npos &&
         given.find_first_not_of("0123456789.") != std::string::npos;
}

bool lists_names(const std::string& given) {
  return given.find(',') != std::string::npos && !looks_like_path(given) && !exists(given);
}

Layout layout_of_list(const std::string& list) {
  std::vector<std::string> names;
  for (const std::string_view name : split(list, ',')) {
    if (usual_loudspeaker_name(name).empty()) {
      throw Error(in_quotes(name) + " is not the name of a loudspeaker, such as L, Ls or M+030");
    }
    names.emplace_back(name);
  }
  Layout layout = layout_of_names(names).value_or(Layout{});
  layout.validate();
  return layout;
}

}  // namespace

bool is_mix_layout(const std::string& given) {
  return standard_layout(lower_case(given)) || lists_names(given) || looks_like_path(given) ||
         exists(given);
}

NamedLayout load_mix_layout(const std::string& given, const Warn& warn) {
  if (!is_mix_layout(given)) {
    throw Error("there is no layout or layout file " + in_quotes(given) +
                suggestion(given, standard_layout_names()));
  }
  if (auto standard = standard_layout(lower_case(given))) return {lower_case(given), *standard};
  return {given, lists_names(given) ? layout_of_list(given) : parse_layout(read_text(given, warn))};
}

}  // namespace bearing
