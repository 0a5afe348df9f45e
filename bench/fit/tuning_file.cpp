#include "bench/fit/tuning_file.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <regex>

#include "codec/base/error.h"

namespace bearing::bench {
namespace {

using Values = std::array<float, sizeof(Tuning) / sizeof(float)>;

}  // namespace

double TuningFile::Field::coordinate(double value) const {
  if (!(value >= 0 && (!is_share || value <= 1))) {
    throw Error(name + (is_share ? " must be from 0 to 1" : " must not be negative"));
  }
  return std::log(is_share ? value / (1 - value) : value);
}

TuningFile::TuningFile(std::string text) : text_(std::move(text)) {
  const std::regex field(R"(\n  (float|Share) (\w+) = ([-+.\de]+f?);)");
  for (std::sregex_iterator match(text_.begin(), text_.end(), field), end; match != end; ++match) {
    fields_.push_back({match->str(2), match->str(1) == "Share",
                       static_cast<std::size_t>(match->position(3)), match->str(3).size()});
  }
  if (fields_.size() != Values{}.size()) {
    throw Error("tuning.h has other fields than when this program was built");
  }
}

Position TuningFile::position() const {
  Position position;
  for (const Field& field : fields_) {
    position.push_back(field.coordinate(std::strtod(&text_[field.at], nullptr)));
  }
  return position;
}

void TuningFile::assign(const std::string& assignment, Position& position) const {
  const std::size_t sign = assignment.find('=');
  const auto field = std::ranges::find(fields_, assignment.substr(0, sign), &Field::name);
  if (sign == std::string::npos || field == fields_.end()) {
    throw Error("'" + assignment + "' is not NAME=VALUE for a field of tuning.h");
  }
  char* end = nullptr;
  const double value = std::strtod(&assignment[sign + 1], &end);
  if (*end != 0 || end == &assignment[sign + 1]) throw Error(field->name + " must be a number");
  position[field - fields_.begin()] = field->coordinate(value);
}

double TuningFile::value(const Position& position, int field) const noexcept {
  return fields_[field].is_share ? 1 / (1 + std::exp(-position[field])) : std::exp(position[field]);
}

Tuning TuningFile::tuning(const Position& position) const noexcept {
  Values values{};
  for (int field = 0; field < size(); ++field) {
    values[field] = static_cast<float>(value(position, field));
  }
  return std::bit_cast<Tuning>(values);
}

std::string TuningFile::text(const Position& position) const {
  std::string result = text_;
  for (int field = size() - 1; field >= 0; --field) {
    std::array<char, 32> digits{};
    std::snprintf(digits.data(), digits.size(), "%.3g", value(position, field));
    const double rounded = std::strtod(digits.data(), nullptr);
    std::snprintf(digits.data(), digits.size(), rounded == std::floor(rounded) ? "%.0f" : "%gf",
                  rounded);
    result.replace(fields_[field].at, fields_[field].length, digits.data());
  }
  return result;
}

}  // namespace bearing::bench
