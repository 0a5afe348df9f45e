#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/text/text.h"
#include "tools/text/units.h"

namespace bearing {

// Rows of numbers, as a spreadsheet exports them or a person types them. Cells are parted by
// semicolons, tabs, commas or spaces, and may be quoted. Titles above the header, comments, blank
// rows and empty columns at the edges are dropped, and so are rows of totals, with a warning.
// Failures throw Error, with the file and the line.
class Table {
 public:
  static constexpr int kMaxColumns = 256;

  // A row that holds one of the `keys` is surely the header, even in a comment, as NumPy writes it.
  explicit Table(const Text& text, std::initializer_list<std::string_view> keys = {});

  [[nodiscard]] int rows() const noexcept { return static_cast<int>(rows_.size()); }
  [[nodiscard]] int columns(int row) const;  // up to its last cell that is not empty

  // The names in the row above the numbers, if there is one: folded, and without a unit.
  [[nodiscard]] const std::vector<std::string>& header() const noexcept { return header_; }
  // The unit that stood after a column's name, folded.
  [[nodiscard]] const std::string& unit(int column) const { return units_.at(column); }
  [[nodiscard]] bool has_unit(int column) const;
  [[nodiscard]] bool is_clockwise(int column) const;
  // The column that has one of these names. A heading that is nearly one of them is refused.
  [[nodiscard]] std::optional<int> find_column(std::initializer_list<std::string_view> names) const;

  [[nodiscard]] std::string cell(int row, int column) const;  // empty beyond the row's end
  [[nodiscard]] double number(int row, int column) const;
  // In degrees, metres or seconds, by the unit in the column's heading.
  [[nodiscard]] double measure(int row, int column, Quantity quantity) const;

  // Whether the column goes 0, 1, 2 or 1, 2, 3 to the last row.
  [[nodiscard]] bool counts_rows(int column) const;
  // If each number of the last row is the sum of those above it: how many of them are not zero.
  [[nodiscard]] int sums_in_last_row() const;
  // Warns of the columns that are not among `used`, but for names, remarks, zeros and counts.
  void warn_of_others(const std::vector<std::optional<int>>& used, const std::string& known) const;
  // Warns if one of these columns has no unit, while another has one that needs converting.
  void warn_of_bare(std::span<const std::optional<int>> alike, const std::string& taken_as) const;

  void warn(int row, const std::string& cause) const;
  [[noreturn]] void fail(int row, const std::string& cause) const;
  [[noreturn]] void fail_in_header(const std::string& cause) const {
    cells_.fail(header_line_, cause);
  }

 private:
  struct Row {
    int line;
    std::size_t first, size;  // in cells_, where each cell ends in a line feed
  };

  void read_rows(std::vector<Line> lines, char separator,
                 std::initializer_list<std::string_view> keys);
  void add_row(int line, const std::vector<std::string>& cells);
  void read_header(int line, const std::vector<std::string>& cells);
  void find_commented_header(const Text& text, char separator,
                             std::initializer_list<std::string_view> keys);
  void check_decimal_marks(char separator) const;

  Text cells_;
  std::vector<std::string> header_, units_;
  int header_line_ = 0;
  std::vector<Row> rows_;
};

}  // namespace bearing
