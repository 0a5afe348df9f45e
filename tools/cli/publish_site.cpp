#include "tools/cli/publish_site.h"

#include <array>
#include <cctype>
#include <sstream>

#include "codec/base/error.h"
#include "tools/files/own_files.h"
#include "tools/system/environment.h"
#include "tools/system/input_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

namespace fs = std::filesystem;

constexpr auto kPageName = "index.html";
constexpr auto kPlayerFolder = "bearing/";
constexpr auto kListName = "bearing/published.txt";
constexpr std::string_view kPageMark = "<meta name=\"generator\" content=\"bearing publish\">";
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

bool has_text(const fs::path& path, std::string_view text) {
  std::error_code absent;
  return fs::is_regular_file(path, absent) && read_page(path).find(text) != std::string::npos;
}

// Below its first line, the list has a size and a name on each.
std::optional<std::map<std::string, std::int64_t>> read_list(const fs::path& path) {
  if (!has_text(path, kOwnMark)) return std::nullopt;
  std::istringstream lines(read_page(path));
  std::map<std::string, std::int64_t> sizes;
  std::string name;
  std::getline(lines, name);
  for (std::int64_t size = 0; lines >> size >> name;) sizes[name] = size;
  return sizes;
}

bool have_same_bytes(const std::string& one, const std::string& other) {
  constexpr std::int64_t kPieceBytes = 1 << 16;
  std::error_code absent;
  if (fs::equivalent(one, other, absent)) return true;
  if (!fs::is_regular_file(other, absent)) return false;
  InputFile a(one), b(other);
  if (a.size() != b.size()) return false;
  for (std::int64_t offset = 0; offset < a.size(); offset += kPieceBytes) {
    if (a.peek(offset, kPieceBytes) != b.peek(offset, kPieceBytes)) return false;
  }
  return true;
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
    if ((c < 128 && std::isalnum(c) != 0) || c == '.' || c == '-' || c == '_' || c == '/') {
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

std::string page_text(const Page& page, std::string_view form) {
  const bool has_video = !page.video.empty();
  std::string attributes;
  if (has_video && page.video != page.sound) attributes += " video=\"" + as_url(page.video) + '"';
  if (has_video && page.flat) attributes += " flat";
  if (!page.head.empty()) attributes += " head=\"" + as_url(page.head) + '"';
  return fill_in(form, {{"title", as_html(page.title)},
                        {"sound", as_url(page.sound)},
                        {"attributes", attributes},
                        {"element", has_video ? "video" : "audio"},
                        {"media", as_url(has_video ? page.video : page.sound)}});
}

}  // namespace

Site::Site(const std::string& folder, bool force)
    : folder_(folder),
      player_(find_player()),
      force_(force),
      has_own_page_(has_text(path(kPageName), kPageMark)),
      published_(read_list(path(kListName))) {
  claim(kPageName);
  own_folder_.emplace(folder_);
}

// A site of release 2 has no list. Its streams and heads are taken to be its own.
bool Site::is_own(const std::string& name) const {
  if (has_own_page_ && (name == kPageName || name.starts_with(kPlayerFolder))) return true;
  if (!published_) {
    return has_own_page_ &&
           (is_product(path(name), Product::stream) || is_product(path(name), Product::head));
  }
  const auto entry = published_->find(as_url(name));
  return name == kListName ||
         (entry != published_->end() && entry->second == InputFile(path(name)).size());
}

void Site::claim(const std::string& name) const {
  std::error_code absent;
  const fs::file_status status = fs::status(path(name), absent);
  if (!fs::exists(status)) return;
  if (!fs::is_regular_file(status)) throw Error(path(name) + ": it exists, and is not a file");
  if (force_ || is_own(name)) return;
  throw Error(path(name) + ": it exists, and this command did not write it; --force replaces it");
}

OutputFile& Site::create(const std::string& name) {
  claim(name);
  return files_.try_emplace(name, path(name), OutputFile::Naming::held).first->second;
}

void Site::add(const std::string& name, std::string_view bytes) {
  std::error_code absent;
  if (fs::is_regular_file(path(name), absent) &&
      InputFile(path(name)).peek(0, bytes.size() + 1) == bytes)
    return;
  OutputFile& file = create(name);
  file.write(bytes);
  file.commit();
}

void Site::add_copy(const std::string& source, const std::string& name) {
  if (have_same_bytes(source, path(name))) return;
  InputFile file(source);
  OutputFile& copy = create(name);
  std::array<char, 1 << 16> bytes;
  while (const std::size_t count = file.read_some(bytes)) copy.write({bytes.data(), count});
  copy.commit();
}

std::string Site::source_of(const std::string& name) const {
  const auto file = files_.find(name);
  return file != files_.end() ? file->second.hidden_path() : path(name);
}

std::string Site::list_text(const Page& page) const {
  auto sizes = published_.value_or(std::map<std::string, std::int64_t>{});
  for (const std::string& name : {page.sound, page.video, page.head}) {
    const bool kept = !name.empty() && !files_.contains(name) && is_own(name);
    if (kept) sizes[as_url(name)] = InputFile(path(name)).size().value_or(0);
  }
  for (const auto& [name, file] : files_) sizes[as_url(name)] = file.bytes_written();
  std::string text(kOwnMark);
  text += " publish, which may replace these files:\n";
  for (const auto& [name, size] : sizes) text += std::to_string(size) + ' ' + name + '\n';
  return text;
}

void Site::finish(const Page& page) {
  player_folder_.emplace(folder_ / kPlayerFolder);
  for (const fs::directory_entry& file : fs::directory_iterator(player_ / kPlayerFolder)) {
    add_copy(file.path(), kPlayerFolder + file.path().filename().string());
  }
  add(kListName, list_text(page));
  add(kPageName, page_text(page, read_page(player_ / kPageName)));

  // The page comes last, so that it never names a file that is not there.
  for (const bool is_page : {false, true}) {
    for (auto& [name, file] : files_) {
      if ((name == kPageName) == is_page) file.release();
    }
  }
}

}  // namespace bearing::cli
