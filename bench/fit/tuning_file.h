// The tuned values by name, read from their header and written back to it.
#pragma once

#include <string>
#include <vector>

#include "encoder/model/tuning.h"

namespace bearing::bench {

// Each value on the scale on which it is fitted: a Share as its log-odds, any other as its
// logarithm. So no step can take one out of its range.
using Position = std::vector<double>;

class TuningFile {
 public:
  // Takes the text of tuning.h. Throws Error unless it has the fields of this build's Tuning.
  explicit TuningFile(std::string text);

  [[nodiscard]] int size() const noexcept { return static_cast<int>(fields_.size()); }
  [[nodiscard]] const std::string& name(int field) const noexcept { return fields_[field].name; }

  // The values in the text.
  [[nodiscard]] Position position() const;

  // Applies NAME=VALUE. Throws Error for another name, or a value out of range.
  void assign(const std::string& assignment, Position& position) const;

  [[nodiscard]] double value(const Position& position, int field) const noexcept;
  [[nodiscard]] Tuning tuning(const Position& position) const noexcept;

  // The text with other values, of three digits.
  [[nodiscard]] std::string text(const Position& position) const;

 private:
  struct Field {
    std::string name;
    bool is_share;
    std::size_t at, length;  // of its number in the text

    [[nodiscard]] double coordinate(double value) const;
  };

  std::string text_;
  std::vector<Field> fields_;
};

}  // namespace bearing::bench
