#include "tools/cli/publish_site.h"

#include <array>
#include <cctype>
#include <map>

#include "codec/base/error.h"
#include "tools/files/stream_copy.h"
#include "tools/files/stream_file.h"
#include "tools/system/environment.h"
#include "tools/system/input_file.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

namespace fs = std::filesystem;

constexpr auto kPageName = "index.html";
constexpr auto kPlayerFolder = "bearing";
constexpr std::string_view kOwnMark = "<meta name=\"generator\" content=\"bearing publish\">";
constexpr std::size_t kMaxPageBytes = 1 << 20;

// It is beside the program in a build folder, and else where it installs.
fs::path find_player() {
  for (const fs::path& folder :
       {program_folder() / "web/site", program_folder() / BEARING_INSTALLED_WEB}) {
    if (fs::exists(folder / kPageName)) return folder;
  }
  throw Error(
      "this build has no web player: run './run web' in bearing's source, and install again");
}

std::string read_page(const fs::path& path) { return InputFile(path).peek(0, kMaxPageBytes); }

bool make_folder(const fs::path& folder) {
  std::error_code failure;
  const bool made = fs::create_directories(folder, failure);
  if (failure) throw Error(folder.string() + ": " + lower_case(failure.message()));
  return made;
}

std::string as_html(std::string_view text) {
  std::string html;
  for (const char c : text) {
    const bool special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    html += special ? "&#" + std::to_string(c) + ';' : std::string(1, c);
  }
  return html;
}

std::string as_url(std::string_view name) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string url;
  for (const unsigned char c : name) {
    if ((c < 128 && std::isalnum(c) != 0) || c == '.' || c == '-' || c == '_') {
      url += static_cast<char>(c);
    } else {
      url += {'%', kDigits[c / 16], kDigits[c % 16]};
    }
  }
  return url;
}

// Replaces each {name}, in one pass, so that a value may hold braces too.
std::string fill_in(std::string_view form, const std::map<std::string_view, std::string>& values) {
  std::string text;
  for (std::size_t open = 0; (open = form.find('{')) != std::string_view::npos;) {
    const std::size_t close = form.find('}', open);
    text += form.substr(0, open);
    text += values.at(form.substr(open + 1, close - open - 1));
    form.remove_prefix(close + 1);
  }
  return text += form;
}

}  // namespace

Site::Site(const std::string& folder, bool force) : folder_(folder), player_(find_player()) {
  const std::string page = path(kPageName);
  std::error_code ignored;
  if (!force && fs::exists(page, ignored) && read_page(page).find(kOwnMark) == std::string::npos) {
    throw Error(page + ": it exists, and bearing did not write it; --force replaces it");
  }
  made_ = make_folder(folder_);
}

Site::~Site() {
  std::error_code not_empty;
  if (made_) fs::remove(folder_, not_empty);
}

void Site::add(const std::string& name, Bytes bytes) const {
  OutputFile file(path(name));
  file.write(bytes);
  file.commit();
}

void Site::add_copy(const std::string& source, const std::string& name) const {
  if (std::error_code ignored; fs::equivalent(source, path(name), ignored)) return;
  InputFile file(source);
  OutputFile copy(path(name));
  std::array<char, 1 << 16> bytes;
  while (const std::size_t count = file.read_some(bytes)) copy.write({bytes.data(), count});
  copy.commit();
}

void Site::add_sound(const std::string& source, const std::string& name) const {
  StreamFile file(source);
  if (file.track() == nullptr) return add_copy(source, name);
  OutputFile copy(path(name));
  copy_stream(file.packets({}, false), copy, {file.name()});
}

void Site::finish(const Page& page) const {
  make_folder(folder_ / kPlayerFolder);
  for (const fs::directory_entry& file : fs::directory_iterator(player_ / kPlayerFolder)) {
    add_copy(file.path(), kPlayerFolder / file.path().filename());
  }

  const bool has_video = !page.video.empty();
  std::string attributes;
  if (has_video && page.video != page.sound) attributes += " video=\"" + as_url(page.video) + '"';
  if (has_video && page.flat) attributes += " flat";
  if (!page.head.empty()) attributes += " head=\"" + as_url(page.head) + '"';
  write_file(path(kPageName), fill_in(read_page(player_ / kPageName),
                                      {{"title", as_html(page.title)},
                                       {"sound", as_url(page.sound)},
                                       {"attributes", attributes},
                                       {"element", has_video ? "video" : "audio"},
                                       {"media", as_url(has_video ? page.video : page.sound)}}));
}

}  // namespace bearing::cli
