#include "tools/text/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <numeric>

#include "codec/base/error.h"
#include "tools/system/encodings.h"
#include "tools/system/input_file.h"

namespace bearing {
namespace {

using namespace std::string_view_literals;

constexpr auto kByteOrderMark = "\uFEFF"sv;

bool is_utf8(std::string_view bytes) { return recode(bytes, "UTF-8", "UTF-16LE").has_value(); }

// By the byte-order mark, or else by the zero bytes that ASCII characters have in it.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (zeros[0] + zeros[1] <= bytes.size() / 4) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos;) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

// Word processors add the unusual ones.
constexpr std::array kSpaces = {" "sv,      "\t"sv,     "\n"sv,     "\r"sv,     "\f"sv,
                                "\u00A0"sv, "\u2009"sv, "\u200B"sv, "\u202F"sv, "\u3000"sv};

bool is_visible_ascii(char c) { return c > ' ' && c <= '~'; }

// The size in bytes of the space at that end of the text, or 0.
std::size_t leading_space(std::string_view text) {
  if (text.empty() || is_visible_ascii(text.front())) return 0;
  const auto found =
      std::ranges::find_if(kSpaces, [&](auto space) { return text.starts_with(space); });
  return found == kSpaces.end() ? 0 : found->size();
}

std::size_t trailing_space(std::string_view text) {
  if (text.empty() || is_visible_ascii(text.back())) return 0;
  const auto found =
      std::ranges::find_if(kSpaces, [&](auto space) { return text.ends_with(space); });
  return found == kSpaces.end() ? 0 : found->size();
}

constexpr auto kCellEnds = ",;\t| \n"sv;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Not what a spreadsheet writes for a failed formula, such as #DIV/0! or #N/A, nor the sign for
// "number" in "Speaker #3" or in the heading "Ch #".
bool opens_comment(std::string_view before, std::string_view rest) {
  const std::string_view word =
      rest.substr(0, std::min(rest.find_first_of(kCellEnds), rest.size()));
  const bool capitals = std::ranges::none_of(word, [](char c) { return c >= 'a' && c <= 'z'; });
  const bool error = capitals && word.size() > 2 && (word.ends_with('!') || word.ends_with('?'));
  if (error || word == "#N/A") return false;
  before = trim(before);
  if (before.empty() || rest.size() < 2) return true;
  const bool after_number = is_digit(before.back()) || before.ends_with("°");
  return after_number || !(is_digit(rest[1]) || ",;\t|"sv.find(rest[1]) != rest.npos);
}

// Takes a line from the front of the text, and returns it without its comment.
std::string_view take_line(std::string_view& text) {
  std::size_t size = 0;
  while (size < text.size() && text[size] != '\n') {
    if (text[size] == '#' && opens_comment(text.substr(0, size), text.substr(size, 16))) break;
    const bool new_cell = size == 0 || kCellEnds.find(text[size - 1]) != text.npos;
    size += std::max<std::size_t>(new_cell ? quoted_size(text.substr(size)) : 0, 1);
  }
  const std::string_view line = text.substr(0, size);
  text.remove_prefix(std::min(text.find('\n', size), text.size() - 1) + 1);
  return line;
}

// Text that was copied from Markdown may still stand between two lines of backticks.
void drop_fence(std::string& content) {
  const std::string_view kept = trim(content);
  if (!kept.starts_with("```") || !kept.ends_with("\n```")) return;
  content.erase(content.rfind("```"));
  const std::size_t first = content.find("```");
  content.erase(first, content.find('\n', first) - first);
}

// Insertions, deletions and changes that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t changed = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({changed, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

bool Text::looks_like_json() const {
  const std::string_view start = trim(content);
  return start.starts_with('{') || start.starts_with('[') || start.starts_with("//");
}

void Text::fail(int line, const std::string& cause) const {
  throw Error(name + ": line " + std::to_string(line) + ": " + cause);
}

void Text::warn(int line, const std::string& cause) const {
  if (!on_warning) return;
  on_warning(name + (line > 0 ? ": line " + std::to_string(line) : "") + ": " + cause);
}

Text decode_text(std::string name, std::string_view bytes, Warn warn) {
  if (bytes.size() > kMaxTextBytes) {
    throw Error(name + ": larger than the " + std::to_string(kMaxTextBytes >> 20) +
                " MiB allowed for a text file");
  }
  const char* wide = wide_encoding(bytes);
  if (bytes.starts_with(kByteOrderMark)) bytes.remove_prefix(kByteOrderMark.size());
  const auto decoded = wide != nullptr ? recode(bytes, wide, "UTF-8") : to_utf8(bytes);
  if (!decoded || decoded->find('\0') != std::string::npos) throw Error(name + ": not a text file");
  std::string content = replace_all(replace_all(*decoded, kByteOrderMark, ""), "\r\n", "\n");
  std::ranges::replace(content, '\r', '\n');
  if (content.ends_with('\x1A')) content.pop_back();  // the end-of-file mark of DOS
  drop_fence(content);
  return {std::move(name), std::move(content), std::move(warn)};
}

Text read_text(const std::string& path, Warn warn) {
  InputFile file(path);
  return decode_text(file.name(), file.peek(0, kMaxTextBytes + 1), std::move(warn));
}

std::vector<Line> split_lines(const Text& text) {
  std::vector<Line> lines;
  std::string_view rest = text.content;
  for (int number = 1; !rest.empty(); ++number) {
    const std::string_view line = take_line(rest);
    // Tabs at the start may be empty cells.
    const std::string_view kept = trim(line);
    const std::size_t indent = std::min(line.find_first_not_of('\t'), line.size());
    if (!kept.empty()) {
      lines.push_back({number, indent > 0 ? std::string_view(line.data(), kept.end()) : kept});
    }
    number += static_cast<int>(std::ranges::count(line, '\n'));
    if (lines.size() > kMaxTextLines)
      text.fail(number, "more than " + std::to_string(kMaxTextLines) + " lines");
  }
  return lines;
}

std::size_t quoted_size(std::string_view text) {
  if (!text.starts_with('"')) return 0;
  std::size_t close = text.find('"', 1);
  while (close != text.npos && text.substr(close).starts_with("\"\"")) {
    close = text.find('"', close + 2);  // two stand for one
  }
  if (close == text.npos) return 0;
  return close + 1 == text.size() || kCellEnds.find(text[close + 1]) != text.npos ? close + 1 : 0;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t at = 0; (at = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string_view first_word(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size() && leading_space(text.substr(size)) == 0) ++size;
  return text.substr(0, size);
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = trim(text); !text.empty(); text = trim(text)) {
    words.push_back(first_word(text));
    text.remove_prefix(words.back().size());
  }
  return words;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) result.append(separator).append(part);
  return result.erase(0, separator.size());
}

std::string_view trim(std::string_view text) {
  while (const std::size_t size = leading_space(text)) text.remove_prefix(size);
  while (const std::size_t size = trailing_space(text)) text.remove_suffix(size);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

std::string fold_name(std::string_view name) {
  std::string result = lower_case(trim(name));
  std::erase_if(result, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  return result;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.ends_with("°")) text = trim(text.substr(0, text.size() - "°"sv.size()));
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string plain = replace_all(replace_all(text, "\u2212", "-"), "\u2013", "-");
  std::ranges::replace(plain, ',', '.');
  double value = 0;
  const char* last = plain.data() + plain.size();
  const auto [end, error] = std::from_chars(plain.data(), last, value);
  if (error != std::errc{} || end != last || !std::isfinite(value)) return {};
  return value;
}

bool could_be_thousands(std::string_view number) {
  const std::size_t comma = number.find(',');
  const std::size_t first = number.find_first_of("0123456789");
  return comma != number.npos && first < comma && number[first] != '0' && comma - first <= 3 &&
         number.size() - comma == 4;
}

std::string format_number(double value, int decimals) {
  std::array<char, 400> digits{};
  std::string text(
      digits.data(),
      std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr);
  return text.starts_with('-') && text.find_first_not_of("-0.") == std::string::npos
             ? text.substr(1)
             : text;
}

std::string to_utf8(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  if (auto text = recode(bytes, "WINDOWS-1252", "UTF-8")) return *text;
  return recode(bytes, "ISO-8859-1", "UTF-8").value_or("");  // it has no unassigned bytes
}

std::string printable(std::string_view text) {
  const bool valid = is_utf8(text);
  const auto byte = [&](std::size_t i) {
    return i < text.size() ? static_cast<std::uint8_t>(text[i]) : 0;
  };
  const auto opens_c1_control = [&](std::size_t i) {
    return byte(i) == 0xC2 && byte(i + 1) < 0xA0;
  };
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (byte(i) < 0x20 || byte(i) == 0x7F || (byte(i) > 0x7F && !valid) || opens_c1_control(i) ||
        opens_c1_control(i - 1)) {
      std::array<char, 5> escape{};
      std::snprintf(escape.data(), escape.size(), "\\x%02x", byte(i));
      result += escape.data();
    } else {
      result += text[i];
    }
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  std::size_t size = std::min<std::size_t>(text.size(), 60);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;  // inside a letter
  return "'" + std::string(text.substr(0, size)) + (size < text.size() ? "...'" : "'");
}

std::string suggestion(std::string_view word, const std::vector<std::string>& choices) {
  const std::string folded = fold_name(word.substr(0, 64));
  const std::string* best = nullptr;
  std::size_t least = std::min<std::size_t>(folded.size() / 2, 2) + 1;
  for (const std::string& choice : choices) {
    const std::size_t distance = edit_distance(folded, fold_name(choice));
    if (distance < least) {
      least = distance;
      best = &choice;
    }
  }
  return best != nullptr ? "; did you mean " + in_quotes(*best) + "?" : "";
}

}  // namespace bearing
