#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/io/text.h"

namespace bearing {

// Whether it is one of the known units of angle, time and length.
bool is_unit(std::string_view word);

// Rows of numbers, as a spreadsheet exports them or a person types them. Cells are parted by
// semicolons, tabs, commas or spaces, and may be quoted. Titles above the header, comments, blank
// rows and empty columns at the edges are dropped. Failures throw Error, with the file and the
// line.
class Table {
 public:
  static constexpr int kMaxColumns = 256;

  // Headings may also stand in a comment, as NumPy writes them, if one of them is among the `keys`.
  explicit Table(const Text& text, std::initializer_list<std::string_view> keys = {});

  [[nodiscard]] int rows() const noexcept { return static_cast<int>(rows_.size()); }
  [[nodiscard]] int columns(int row) const;  // up to its last cell that is not empty

  // The names in the row above the numbers, if there is one: folded, and without a unit.
  [[nodiscard]] const std::vector<std::string>& header() const noexcept { return header_; }
  // The unit that stood after a column's name, folded.
  [[nodiscard]] const std::string& unit(int column) const { return units_.at(column); }
  // The column that has one of these names. A heading that is nearly one of them is refused.
  [[nodiscard]] std::optional<int> find_column(std::initializer_list<std::string_view> names) const;

  [[nodiscard]] std::string cell(int row, int column) const;  // empty beyond the row's end
  [[nodiscard]] double number(int row, int column) const;

  [[noreturn]] void fail(int row, const std::string& cause) const;
  [[noreturn]] void fail_in_header(const std::string& cause) const {
    cells_.fail(header_line_, cause);
  }

 private:
  struct Row {
    int line;
    std::size_t first, size;  // in cells_, where each cell ends in a line feed
  };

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
