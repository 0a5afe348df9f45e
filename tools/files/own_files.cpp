#include "tools/files/own_files.h"

#include <algorithm>
#include <filesystem>

#include "decoder/outputs/head_file.h"
#include "tools/files/stream_file.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t kMarkedBytes = 1 << 16;
constexpr std::string_view kPngMagic = "\x89PNG";

// MP4 and MOV have it at their end, and all others in their header.
bool has_mark(InputFile& file) {
  const std::int64_t tail =
      std::max<std::int64_t>(file.size().value_or(0) - std::ssize(kOwnMark), 0);
  return file.peek(tail, kOwnMark.size()) == kOwnMark ||
         file.peek(0, kMarkedBytes).find(kOwnMark) != std::string::npos;
}

// Releases 1 and 2 left no mark. Their WAV files of floats are known by the order of their chunks:
// JUNK in the place of ds64, an extensible format, no fact, and then the samples or their own iXML.
bool is_unmarked_wave(InputFile& file) {
  using namespace std::string_literals;
  const auto has = [&](int offset, const std::string& bytes) {
    return file.peek(offset, bytes.size()) == bytes;
  };
  return has(8, "WAVEJUNK\x1C\0\0\0"s + std::string(28, 0) + "fmt \x28\0\0\0\xFE\xFF"s) &&
         has(80, "\3\0"s) &&
         (has(96, "data") || has(104, "<?xml version=\"1.0\"?><BWFXML><IXML_VERSION>2.10<"));
}

bool holds(const std::string& path, Product product) {
  InputFile file(path);
  const bool png = file.peek(0, kPngMagic.size()) == kPngMagic;
  switch (product) {
    case Product::stream:
      return (file.peek(0, 4) == "OggS" || container_of(file)) &&
             StreamFile(path).packets({}, false).next_link();
    case Product::audio:
      return !png && (has_mark(file) || is_unmarked_wave(file));
    case Product::map:
      return png && has_mark(file);
    case Product::head:
      return file.peek(0, kHeadFileMagic.size()) == kHeadFileMagic;
  }
  return false;
}

bool is_file(const std::string& path) {
  std::error_code absent;
  return path != "-" && fs::is_regular_file(path, absent);
}

}  // namespace

bool is_product(const std::string& path, Product product) {
  try {
    return is_file(path) && holds(path, product);
  } catch (const Error&) {
    return false;
  }
}

bool may_replace(const std::string& path, Product product) {
  std::error_code unknown;
  return !is_file(path) || is_standard_output(path) || fs::is_empty(path, unknown) ||
         (product == Product::stream && extension_of(path) == ".brg") || is_product(path, product);
}

std::vector<std::string> check_name(const std::string& path, const std::string& format,
                                    std::initializer_list<std::string_view> extensions) {
  const std::string extension = extension_of(path);
  const bool numbered = extension.find_first_not_of(".0123456789") == std::string::npos;
  if (numbered || std::ranges::count(extensions, extension) > 0) return {};
  return {path + ": it holds " + format + ", and not what " + extension + " says; name it " +
          std::string(*extensions.begin())};
}

}  // namespace bearing
