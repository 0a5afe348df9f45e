// Text as people save it, and as terminals and other programs can safely take it.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bearing {

inline constexpr std::size_t kMaxTextBytes = 16 << 20;
inline constexpr std::size_t kMaxTextLines = 1'000'000;

// Takes one line about something in the input that was passed over or guessed.
using Warn = std::function<void(const std::string&)>;

// UTF-8 with "\n" line ends, and the name to use in messages about it.
struct Text {
  std::string name, content;
  Warn on_warning{};  // may be empty

  // Whether it opens with a brace or a bracket.
  [[nodiscard]] bool looks_like_json() const;

  // Throws Error: "NAME: line N: CAUSE".
  [[noreturn]] void fail(int line, const std::string& cause) const;

  // Warns in the same form. Line 0 is the whole file.
  void warn(int line, const std::string& cause) const;
};

// Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, else Windows-1252, and any
// line ends. Throws Error for what is not text.
Text decode_text(std::string name, std::string_view bytes, Warn warn = {});
Text read_text(const std::string& path, Warn warn = {});

// Trimmed but for tabs at its start, and without a comment from "#" on. The first line is number 1.
struct Line {
  int number;
  std::string_view text;
};

// The lines that are not blank. They point into `text`. A line goes on to the end of a quoted cell.
std::vector<Line> split_lines(const Text& text);

// The size of the quoted cell with which the text starts, quotes included. 0 if there is none.
std::size_t quoted_size(std::string_view text);

std::vector<std::string_view> split(std::string_view text, char separator);
std::string_view first_word(std::string_view text);  // up to the first space of any kind
std::vector<std::string_view> split_words(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);  // of the ASCII letters

// Of a file's name, in lower case and with its dot; empty if it has none.
std::string extension_of(const std::string& path);

// The form in which keys and names are compared: lower case, without spaces, "_" and "-".
std::string fold_name(std::string_view name);

// A finite number with a decimal point or comma, a typed or typeset sign, and perhaps a degree
// sign.
std::optional<double> parse_number(std::string_view text);

// Whether a number with a comma could as well have its thousands marked, as "1,250" could.
bool could_be_thousands(std::string_view number);

// With that many decimals, and never as "-0".
std::string format_number(double value, int decimals);

// The bytes themselves if they are UTF-8, else their reading as Windows-1252.
std::string to_utf8(std::string_view bytes);

// One line for a terminal: control characters and malformed bytes become escapes such as \x1b.
std::string printable(std::string_view text);

// In quotes for a message, and shortened if it is long.
std::string in_quotes(std::string_view text);

// "; did you mean 'x'?" if one of the choices is close to the word, else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& choices);

}  // namespace bearing
