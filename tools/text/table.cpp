#include "tools/text/table.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>

namespace bearing {
namespace {

using Cells = std::vector<std::string>;

constexpr std::size_t kMaxLineBytes = 1 << 14;
constexpr std::size_t kLinesToSample = 200;

bool is_among(std::string_view word, std::string_view words) {
  return std::ranges::count(split(words, ' '), word) > 0;
}

// What spreadsheets put below a table, in the commonest languages.
bool labels_totals(std::string_view cell) {
  const std::string name = fold_name(cell.substr(0, cell.find_first_of(":(")));
  return name.starts_with("total") || name.starts_with("gesamt") ||
         is_among(name,
                  "sum sums subtotal grandtotal average avg mean median min max minimum maximum "
                  "count summe ergebnis mittelwert somme moyenne suma promedio somma soma totaal "
                  "summa Σ ∑ Итого Всего 合計 合计 总计 집계");
}

// Takes a cell from the front of the line, without its quotes and line breaks.
std::string take_cell(std::string_view& line, char separator) {
  if (separator == ' ') line = trim(line);
  while (line.starts_with(' ')) line.remove_prefix(1);
  const std::size_t quoted = quoted_size(line);
  std::size_t size = std::min(line.find(separator, quoted), line.size());
  if (separator == ' ') size = quoted > 0 ? quoted : first_word(line).size();
  std::string cell(line.substr(0, size));
  line.remove_prefix(size);
  if (quoted > 0) std::erase(cell, '"');
  std::ranges::replace(cell, '\n', ' ');
  return std::string(trim(cell));
}

// A separator of ' ' stands for any run of spaces. Empty cells at the end are dropped.
Cells split_cells(std::string_view line, char separator) {
  Cells cells;
  while (!line.empty()) {
    std::string cell = take_cell(line, separator);
    if (separator != ' ' && !line.empty()) line.remove_prefix(1);
    if (separator == ' ' && (cell.starts_with('(') || cell.starts_with('[')) && !cells.empty()) {
      cells.back() += cell;  // a unit
    } else {
      cells.push_back(std::move(cell));
    }
  }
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
  if (gap == std::string_view::npos || !find_unit(unit)) return {heading, {}};
  const std::string_view name = heading.substr(0, gap);
  return {name.ends_with(" in") ? name.substr(0, gap - 3) : name, unit};
}

bool has_key(const Cells& cells, std::initializer_list<std::string_view> keys) {
  return std::ranges::any_of(cells, [&](const std::string& cell) {
    return std::ranges::count(keys, fold_name(split_heading(cell).first)) > 0;
  });
}

bool only_units(const Cells& cells) {
  return std::ranges::all_of(cells, [](const std::string& cell) {
    return find_unit(cell) || cell == "-" || split_heading(cell).first.empty();
  });
}

// What most rows of data look like.
struct Shape {
  std::size_t width = 0,
              margin = Table::kMaxColumns;  // the margin is the empty columns on the left
  int numbers = 0;

  // With a single number a row may be data, so that a slip in it is not passed over as a title.
  [[nodiscard]] bool could_be(const Cells& cells) const {
    const int count = count_numbers(cells);
    const bool first = cells.size() > margin && parse_number(cells[margin]);
    return count > 0 &&
           (cells.size() == width || count == std::ssize(cells) || (first && count >= numbers));
  }
  [[nodiscard]] bool surely_is(const Cells& cells) const {
    return could_be(cells) && count_numbers(cells) >= numbers;
  }
  [[nodiscard]] bool could_head(const Cells& cells) const {
    return cells.size() >= std::min(width, margin + 2) && count_numbers(cells) == 0;
  }
};

// Also takes the rows of totals out of `lines`.
Shape find_shape(const Text& text, std::vector<Line>& lines, char separator) {
  Shape shape;
  std::map<std::pair<std::size_t, int>, int> votes;
  int most = 0;
  std::erase_if(lines, [&](const Line& line) {
    const Cells cells = split_cells(line.text, separator);
    if (cells.size() > Table::kMaxColumns) {
      text.fail(line.number, "more than " + std::to_string(Table::kMaxColumns) + " columns");
    }
    const int numbers = count_numbers(cells);
    if (numbers == 0) return cells.empty();
    const auto filled = std::ranges::find_if_not(cells, &std::string::empty);
    if (labels_totals(*filled)) {
      text.warn(line.number, "the row " + in_quotes(*filled) + " is passed over");
      return true;
    }
    shape.margin = std::min<std::size_t>(shape.margin, filled - cells.begin());
    if (const int count = ++votes[{cells.size(), numbers}]; count >= most) {
      most = count;
      shape.width = cells.size();
      shape.numbers = numbers;
    }
    return false;
  });
  return shape;
}

}  // namespace

Table::Table(const Text& text, std::initializer_list<std::string_view> keys)
    : cells_{text.name, {}, text.on_warning} {
  std::vector<Line> lines = split_lines(text);
  for (const Line& line : lines) {
    if (line.text.size() > kMaxLineBytes) text.fail(line.number, "too long for a row of a table");
  }
  const char separator = find_separator(lines);
  read_rows(std::move(lines), separator, keys);
  if (header_.empty() && !rows_.empty()) find_commented_header(text, separator, keys);
  check_decimal_marks(separator);
}

// Above a header that holds a key all is title, and below it all is data.
void Table::read_rows(std::vector<Line> lines, char separator,
                      std::initializer_list<std::string_view> keys) {
  const Shape shape = find_shape(cells_, lines, separator);
  if (shape.width == 0) return;
  std::size_t first = 0;
  bool keyed = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Cells cells = split_cells(lines[i].text, separator);
    if (shape.surely_is(cells)) break;
    if (!shape.could_head(cells) || !has_key(cells, keys)) continue;
    first = i;
    keyed = true;
  }

  std::set<Cells> headers;  // files that were joined repeat them
  for (const Line& line : std::span(lines).subspan(first)) {
    Cells cells = split_cells(line.text, separator);
    const bool could_head = shape.could_head(cells), could_be_data = shape.could_be(cells);
    const int numbers = count_numbers(cells);
    cells.erase(cells.begin(), cells.begin() + std::min<int>(shape.margin, cells.size()));
    if (!rows_.empty()) {
      if (!headers.contains(cells)) add_row(line.number, cells);
    } else if (could_head && (!keyed || header_.empty() || only_units(cells))) {
      read_header(line.number, cells);
      headers.insert(cells);
    } else if (could_be_data || (keyed && (numbers > 0 || could_head))) {
      add_row(line.number, cells);
    } else if (!header_.empty() || numbers >= shape.numbers) {
      cells_.warn(line.number, in_quotes(line.text) + " is passed over as a title");
    }
  }
}

void Table::add_row(int line, const Cells& cells) {
  const std::size_t first = cells_.content.size();
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (!header_.empty() && i >= header_.size() && parse_number(cells[i])) {
      cells_.fail(line, "the number " + in_quotes(cells[i]) + " in column " +
                            std::to_string(i + 1) + " has no heading");
    }
    cells_.content.append(cells[i]).push_back('\n');
  }
  rows_.push_back({line, first, cells_.content.size() - first});
}

void Table::read_header(int line, const Cells& cells) {
  const bool units = !header_.empty() && only_units(cells);
  if (!units) {
    header_line_ = line;
    header_.assign(cells.size(), "");
    units_.assign(cells.size(), "");
  }
  for (std::size_t i = 0; i < std::min(cells.size(), header_.size()); ++i) {
    const auto [name, unit] = split_heading(cells[i]);
    if (!units) header_[i] = fold_name(name);
    units_[i] = fold_name(units && unit.empty() ? name : unit);
  }
}

void Table::find_commented_header(const Text& text, char separator,
                                  std::initializer_list<std::string_view> keys) {
  std::string_view rest = text.content;
  for (int number = 1; number < rows_[0].line; ++number) {
    const std::string_view line = trim(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(rest.find('\n') + 1);
    if (!line.starts_with('#') || line.size() > kMaxLineBytes) continue;
    const Cells cells = split_cells(line.substr(1), separator);  // "#" may head a column, too
    if (std::ssize(cells) == columns(0) && has_key(cells, keys)) read_header(number, cells);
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

double Table::measure(int row, int column, Quantity quantity) const {
  if (!has_unit(column)) return number(row, column);
  const Unit* unit = find_unit(units_[column]);
  if (unit == nullptr || unit->quantity != quantity) {
    fail_in_header(in_quotes(units_[column]) + " is no unit of " + in_quotes(header_[column]));
  }
  return number(row, column) * unit->scale;
}

bool Table::has_unit(int column) const {
  return column < std::ssize(units_) && !units_[column].empty() && units_[column] != "#";
}

bool Table::is_clockwise(int column) const {
  const Unit* unit = has_unit(column) ? find_unit(units_[column]) : nullptr;
  return unit != nullptr && unit->scale < 0;
}

void Table::warn_of_bare(std::span<const std::optional<int>> alike,
                         const std::string& taken_as) const {
  std::optional<int> scaled, bare;
  for (const std::optional<int> column : alike) {
    if (!column) continue;
    if (has_unit(*column)) {
      const Unit* unit = find_unit(units_[*column]);
      if (unit != nullptr && std::abs(unit->scale) != 1) scaled = column;
      continue;
    }
    for (int row = 0; row < rows() && !bare; ++row) {
      if (parse_number(cell(row, *column)).value_or(0) != 0) bare = column;
    }
  }
  if (!scaled || !bare) return;
  cells_.warn(header_line_, in_quotes(header_[*scaled]) + " is in " + units_[*scaled] + ", but " +
                                in_quotes(header_[*bare]) + " has no unit and is taken as " +
                                taken_as);
}

bool Table::counts_rows(int column) const {
  const double start = parse_number(cell(0, column)) == 0 ? 0 : 1;
  for (int row = 0; row < rows(); ++row) {
    if (parse_number(cell(row, column)) != start + row) return false;
  }
  return true;
}

int Table::sums_in_last_row() const {
  const int last = rows() - 1;
  int sums = 0;
  for (int column = 0; last >= 2 && column < columns(last); ++column) {
    const std::optional<double> stated = parse_number(cell(last, column));
    if (!stated) continue;
    double sum = 0;
    for (int row = 0; row < last; ++row) sum += parse_number(cell(row, column)).value_or(0);
    if (!(std::abs(sum - *stated) <= 0.01 + 1e-4 * std::abs(sum))) return 0;
    sums += *stated != 0 ? 1 : 0;
  }
  return sums;
}

void Table::warn_of_others(const std::vector<std::optional<int>>& used,
                           const std::string& known) const {
  std::vector<std::string> others;
  for (int column = 0; column < std::ssize(header_); ++column) {
    if (std::ranges::count(used, column) > 0 || counts_rows(column)) continue;
    const std::string& name = header_[column];
    bool matters = false;
    for (int row = 0; row < rows() && !matters; ++row) {
      const std::string text = cell(row, column);
      const std::optional<double> value = parse_number(text);
      const bool remark = is_among(name, "name label comment comments note notes description");
      const bool names = name.empty() || is_among(name, "id # speaker speaker# loudspeaker");
      matters = !text.empty() && value != 0 && !remark && (value || !names);
    }
    if (matters) others.push_back(name.empty() ? std::to_string(column + 1) : in_quotes(name));
  }
  if (others.empty()) return;
  cells_.warn(header_line_, (others.size() == 1 ? "the column " + others[0] + " is"
                                                : "the columns " + join(others, ", ") + " are") +
                                " not understood, and not used; those known are " + known);
}

void Table::warn(int row, const std::string& cause) const {
  cells_.warn(rows_.at(row).line, cause);
}

void Table::fail(int row, const std::string& cause) const {
  cells_.fail(rows_.at(row).line, cause);
}

}  // namespace bearing
