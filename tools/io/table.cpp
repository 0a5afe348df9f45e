#include "tools/io/table.h"

#include <algorithm>
#include <array>
#include <set>

namespace bearing {
namespace {

using Cells = std::vector<std::string>;

constexpr std::size_t kMaxLineBytes = 1 << 14;
constexpr std::size_t kLinesToSample = 200;

// A separator of ' ' stands for any run of spaces. Empty cells at the end are dropped.
Cells split_cells(std::string_view line, char separator) {
  Cells cells;
  if (separator == ' ') {
    for (const auto word : split_words(line)) {
      if (word.starts_with('(') && !cells.empty()) {
        cells.back() += word;  // a unit
      } else {
        cells.emplace_back(word);
      }
    }
    return cells;
  }
  cells.emplace_back();
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

int count_numbers(const Cells& cells) {
  return static_cast<int>(std::ranges::count_if(cells, [](const std::string& cell) {
    return !cell.ends_with(',') && parse_number(cell).has_value();
  }));
}

// The separator that makes the most of the last lines into numbers, where titles cannot mislead.
char find_separator(const std::vector<Line>& lines) {
  char best = ',';
  int best_score = 0;
  for (const char separator : {',', ';', '\t', ' ', '|'}) {
    int score = 0;
    std::set<std::size_t> widths;
    for (std::size_t i = lines.size() - std::min(lines.size(), kLinesToSample); i < lines.size();
         ++i) {
      const Cells cells = split_cells(lines[i].text, separator);
      const int numbers = count_numbers(cells);
      // Commas would cut "1,5;2,5;3,5" into two numbers and two scraps.
      const auto scraps = std::ranges::count_if(cells, [](const std::string& cell) {
        return cell.find_first_of(";\t") != std::string::npos ||
               (cell.find(' ') != std::string::npos && count_numbers(split_cells(cell, ' ')) > 1);
      });
      if (scraps == 0) score += numbers;
      if (numbers > 1) widths.insert(cells.size());
    }
    // Runs of tabs are empty cells only if they leave the rows of one length. Else they were typed
    // to line the columns up, and count as spaces.
    if (score > best_score && (separator != '\t' || widths.size() == 1)) {
      best = separator;
      best_score = score;
    }
  }
  return best;
}

// A name and its unit, from "yaw (deg)", "yaw [deg]", "yaw_deg", "yaw/deg" or "yaw in deg".
std::pair<std::string_view, std::string_view> split_heading(std::string_view heading) {
  if (const std::size_t open = heading.find_first_of("(["); open != std::string_view::npos) {
    const std::string_view rest = heading.substr(open + 1);
    return {heading.substr(0, open), rest.substr(0, rest.find_first_of(")]"))};
  }
  const std::size_t gap = heading.find_last_of("_/ ");
  const std::string_view unit = heading.substr(gap + 1);
  if (gap == std::string_view::npos || !is_unit(unit)) return {heading, {}};
  const std::string_view name = heading.substr(0, gap);
  return {name.ends_with(" in") ? name.substr(0, gap - 3) : name, unit};
}

// Whether it could as well be a whole number with its thousands marked, as "1,250" could.
bool could_be_thousands(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  const std::size_t first = cell.find_first_of("0123456789");
  return first < comma && cell[first] != '0' && comma - first <= 3 && cell.size() - comma == 4;
}

}  // namespace

bool is_unit(std::string_view word) {
  constexpr std::array kUnits = {"deg", "degrees", "°",      "rad",   "radians", "s",
                                 "sec", "seconds", "ms",     "m",     "cm",      "mm",
                                 "ft",  "degree",  "metres", "meters"};
  return std::ranges::count(kUnits, lower_case(word)) > 0;
}

Table::Table(const Text& text, std::initializer_list<std::string_view> keys)
    : cells_{text.name, {}} {
  const std::vector<Line> lines = split_lines(text);
  for (const Line& line : lines) {
    if (line.text.size() > kMaxLineBytes) text.fail(line.number, "too long for a row of a table");
  }
  const char separator = find_separator(lines);

  // The last row shows what data looks like. A line above that has one number where the last row
  // has a cell is data too, so that a slip in the first row is not passed over as a title.
  std::size_t width = 0, margin = kMaxColumns;
  for (const Line& line : lines) {
    const Cells cells = split_cells(line.text, separator);
    if (cells.size() > kMaxColumns) {
      text.fail(line.number, "more than " + std::to_string(kMaxColumns) + " columns");
    }
    if (count_numbers(cells) == 0) continue;
    width = cells.size();
    const auto filled = std::ranges::find_if_not(cells, &std::string::empty);
    margin = std::min<std::size_t>(margin, filled - cells.begin());
  }
  if (width == 0) return;

  Cells header;
  for (const Line& line : lines) {
    Cells cells = split_cells(line.text, separator);
    if (cells.empty()) continue;
    const int numbers = count_numbers(cells);
    const bool data = numbers > 0 && (cells.size() == width || numbers == std::ssize(cells));
    const bool wide = cells.size() >= std::min<std::size_t>(width, margin + 2);
    cells.erase(cells.begin(),
                cells.begin() + static_cast<std::ptrdiff_t>(std::min(margin, cells.size())));
    if (rows_.empty() && !data) {
      if (!wide || numbers > 0) continue;
      read_header(line.number, cells);
      header = cells;
    } else if (cells != header) {  // files that were joined repeat it
      const std::size_t first = cells_.content.size();
      for (const std::string& cell : cells) cells_.content.append(cell).push_back('\n');
      rows_.push_back({line.number, first, cells_.content.size() - first});
    }
  }
  if (header_.empty() && !rows_.empty()) find_commented_header(text, separator, keys);
  check_decimal_marks(separator);
}

void Table::read_header(int line, const Cells& cells) {
  const auto unit_or_blank = [](const std::string& cell) {
    return is_unit(cell) || cell == "-" || split_heading(cell).first.empty();
  };
  const bool only_units = !header_.empty() && std::ranges::all_of(cells, unit_or_blank);
  if (!only_units) {
    header_line_ = line;
    header_.assign(cells.size(), "");
    units_.assign(cells.size(), "");
  }
  for (std::size_t i = 0; i < std::min(cells.size(), header_.size()); ++i) {
    const auto [name, unit] = split_heading(cells[i]);
    if (!only_units) header_[i] = fold_name(name);
    units_[i] = fold_name(only_units && unit.empty() ? name : unit);
  }
}

void Table::find_commented_header(const Text& text, char separator,
                                  std::initializer_list<std::string_view> keys) {
  const auto is_key = [&](const std::string& cell) {
    return std::ranges::count(keys, fold_name(split_heading(cell).first)) > 0;
  };
  std::string_view rest = text.content;
  for (int number = 1; number < rows_[0].line; ++number) {
    const std::string_view line = trim(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(rest.find('\n') + 1);
    if (!line.starts_with('#') || line.size() > kMaxLineBytes) continue;
    const Cells cells = split_cells(line.substr(1), separator);  // "#" may head a column, too
    if (std::ssize(cells) == columns(0) && std::ranges::any_of(cells, is_key))
      read_header(number, cells);
  }
}

// A comma is a decimal mark, unless the file gives reason to think that it parts thousands.
void Table::check_decimal_marks(char separator) const {
  std::optional<std::pair<int, std::string>> comma;
  bool point = false, surely_decimal = separator == ';';
  for (int row = 0; row < rows(); ++row) {
    const auto cells =
        static_cast<std::string_view>(cells_.content).substr(rows_[row].first, rows_[row].size);
    for (const auto cell : split(cells, '\n')) {
      if (cell.find_first_of(".,") == std::string_view::npos || !parse_number(cell)) continue;
      if (cell.find(',') == std::string_view::npos) {
        point = true;
      } else {
        if (!comma) comma.emplace(row, cell);
        surely_decimal = surely_decimal || !could_be_thousands(cell);
      }
    }
  }
  if (comma && (point || !surely_decimal)) {
    fail(comma->first,
         "the comma in " + in_quotes(comma->second) +
             " is ambiguous; use one decimal mark throughout, and none for thousands");
  }
}

int Table::columns(int row) const {
  const auto first = cells_.content.begin() + static_cast<std::ptrdiff_t>(rows_.at(row).first);
  return static_cast<int>(
      std::count(first, first + static_cast<std::ptrdiff_t>(rows_[row].size), '\n'));
}

std::optional<int> Table::find_column(std::initializer_list<std::string_view> names) const {
  for (const auto name : names) {
    const auto found = std::ranges::find(header_, fold_name(name));
    if (found != header_.end()) return static_cast<int>(found - header_.begin());
  }
  // Other columns are ignored, but a slip in this one's heading must not make it one of those.
  for (const std::string& name : std::vector<std::string>(names.begin(), names.end())) {
    for (const std::string& heading : header_) {
      if ((name.size() >= 3 && heading.starts_with(name)) ||
          (name.size() >= 5 && !suggestion(heading, {name}).empty())) {
        fail_in_header("unknown heading " + in_quotes(heading) + "; did you mean " +
                       in_quotes(name) + "?");
      }
    }
  }
  return {};
}

std::string Table::cell(int row, int column) const {
  const Row& place = rows_.at(row);
  const auto cells =
      split(static_cast<std::string_view>(cells_.content).substr(place.first, place.size), '\n');
  return column < std::ssize(cells) ? std::string(cells[column]) : "";
}

double Table::number(int row, int column) const {
  const std::string text = cell(row, column);
  if (const auto value = parse_number(text)) return *value;
  const std::string place = "column " + std::to_string(column + 1);
  fail(row,
       text.empty() ? place + " is empty" : in_quotes(text) + " in " + place + " is not a number");
}

void Table::fail(int row, const std::string& cause) const {
  cells_.fail(rows_.at(row).line, cause);
}

}  // namespace bearing
