#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "tools/text/text.h"
#include "tools/text/units.h"

namespace bearing {

// A value in a JSON file. Keys match in any letter case, and with or without "_", "-" and spaces.
// Whatever is not as asked throws Error with the file, the line and the key.
class Json {
 public:
  static constexpr int kMaxDepth = 32;
  static constexpr int kMaxValues = 200'000;

  // Comments are allowed. A key that appears twice is refused.
  static Json parse(const Text& text);

  [[nodiscard]] bool is_object() const noexcept { return kind_ == Kind::object; }
  [[nodiscard]] bool is_array() const noexcept { return kind_ == Kind::array; }
  [[nodiscard]] bool is_string() const noexcept { return kind_ == Kind::string; }
  [[nodiscard]] bool is_number() const noexcept { return kind_ == Kind::number; }

  // Members of an object. A null counts as absent.
  [[nodiscard]] const Json* find(std::string_view key) const;
  [[nodiscard]] const Json& at(std::string_view key) const;
  // Refuses any other key, and suggests the one that was meant.
  void allow_only(std::initializer_list<std::string_view> keys) const;
  // The members with any other key.
  [[nodiscard]] std::vector<const Json*> others(std::initializer_list<std::string_view> keys) const;

  [[nodiscard]] const std::string& key() const noexcept { return key_; }
  [[nodiscard]] const std::vector<Json>& items() const;  // of an array
  [[nodiscard]] const std::string& string() const;
  [[nodiscard]] bool boolean() const;   // also 0, 1 and the words in quotes
  [[nodiscard]] double number() const;  // also one in quotes
  [[nodiscard]] double number(double min, double max) const;
  // In degrees, metres or seconds. In quotes it may have a unit, as in "42 mm".
  [[nodiscard]] double measure(Quantity quantity, double min, double max) const;
  [[nodiscard]] bool has_unit() const;
  [[nodiscard]] int integer(int min, int max) const;
  // The index of the string among the names, compared as keys are.
  [[nodiscard]] int choice(const std::vector<std::string>& names) const;

  // A member's number, or `absent`.
  [[nodiscard]] double number_or(std::string_view key, double absent, double min, double max,
                                 Quantity quantity = Quantity::count) const;

  // The values under these keys, at any depth.
  [[nodiscard]] std::vector<const Json*> find_all(
      std::initializer_list<std::string_view> keys) const;

  void warn(const std::string& cause) const;
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[nodiscard]] std::size_t unit_start() const;

  enum class Kind { null, boolean, number, string, array, object };
  class Builder;

  Kind kind_ = Kind::null;
  int line_ = 1;
  double number_ = 0;
  std::string key_, string_;  // an item of an array has the array's key
  std::vector<Json> children_;
  std::shared_ptr<const Text> file_;  // without its content
};

// Warns if the angles under these keys, anywhere in the file, have no units and look like radians.
void warn_of_radians(const Json& root, std::initializer_list<std::string_view> keys);

// Any bytes as a JSON string in ASCII, quotes included.
std::string json_string(std::string_view text);

}  // namespace bearing
