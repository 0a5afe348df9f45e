#include "tools/text/json.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

namespace bearing {

// Takes the parser's events, so that each value learns its line and the limits act at once.
class Json::Builder final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit Builder(const Text& text)
      : text_(text),
        stream_(text.content),
        file_(std::make_shared<Text>(Text{text.name, {}, text.on_warning})) {}

  Json build() {
    nlohmann::json::sax_parse(stream_, this, nlohmann::json::input_format_t::json, true, true);
    return std::move(root_);
  }

  bool null() override {
    if (!open_.empty() && open_.back().value->is_object()) {
      text_.warn(line(), in_quotes(key_) + " is null, and taken as absent");
    }
    return add(Kind::null);
  }
  bool boolean(bool value) override { return add(Kind::boolean, value ? 1 : 0); }
  bool number_integer(std::int64_t value) override {
    return add(Kind::number, static_cast<double>(value));
  }
  bool number_unsigned(std::uint64_t value) override {
    return add(Kind::number, static_cast<double>(value));
  }
  bool number_float(double value, const std::string&) override { return add(Kind::number, value); }
  bool string(std::string& value) override { return add(Kind::string, 0, value); }
  bool binary(binary_t&) override { return false; }
  bool start_object(std::size_t) override { return add(Kind::object); }
  bool start_array(std::size_t) override { return add(Kind::array); }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    open_.pop_back();
    return true;
  }

  bool key(std::string& name) override {
    if (name.size() > kMaxKeyBytes)
      text_.fail(line(), "the key " + in_quotes(name) + " is too long");
    if (!open_.back().keys.insert(fold_name(name)).second) {
      text_.fail(line(), "the key " + in_quotes(name) + " appears twice");
    }
    key_ = name;
    return true;
  }

  bool parse_error(std::size_t, const std::string& token,
                   const nlohmann::json::exception& error) override {
    // The library's text is "[id] where - cause; last read: ...".
    std::string cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause = dash == std::string::npos ? "cannot read " + in_quotes(token) : cause.substr(dash + 3);
    text_.fail(line(), "not valid JSON: " + cause.substr(0, cause.find("; last read")));
  }

 private:
  static constexpr std::size_t kMaxKeyBytes = 256;

  struct Container {
    Json* value;
    std::set<std::string> keys;
  };

  // The parser may be one character past the value.
  int line() {
    const std::size_t read = stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    for (; counted_ + 1 < read; ++counted_) line_ += text_.content[counted_] == '\n' ? 1 : 0;
    return line_;
  }

  bool add(Kind kind, double number = 0, const std::string& string = {}) {
    if (++values_ > kMaxValues) {
      text_.fail(line(), "more than " + std::to_string(kMaxValues) + " values");
    }
    Json* parent = open_.empty() ? nullptr : open_.back().value;
    Json& value = parent != nullptr ? parent->children_.emplace_back() : root_;
    value.kind_ = kind;
    value.line_ = line();
    value.number_ = number;
    value.key_ = parent != nullptr && parent->is_array() ? parent->key_ : key_;
    value.string_ = string;
    value.file_ = file_;
    if (value.is_array() || value.is_object()) open_.push_back({&value, {}});
    if (open_.size() > kMaxDepth) {
      text_.fail(line(), "nested more than " + std::to_string(kMaxDepth) + " levels deep");
    }
    return true;
  }

  const Text& text_;
  std::istringstream stream_;
  std::shared_ptr<const Text> file_;
  Json root_;
  std::vector<Container> open_;
  std::string key_;
  std::size_t counted_ = 0;
  int line_ = 1, values_ = 0;
};

Json Json::parse(const Text& text) { return Builder(text).build(); }

void Json::warn(const std::string& cause) const {
  file_->warn(line_, key_.empty() ? cause : in_quotes(key_) + ": " + cause);
}

void Json::fail(const std::string& cause) const {
  file_->fail(line_, key_.empty() ? cause : in_quotes(key_) + ": " + cause);
}

const Json* Json::find(std::string_view key) const {
  if (!is_object()) fail("expected an object in { }");
  const std::string folded = fold_name(key);
  for (const Json& member : children_) {
    if (fold_name(member.key_) == folded && member.kind_ != Kind::null) return &member;
  }
  return nullptr;
}

const Json& Json::at(std::string_view key) const {
  if (const Json* member = find(key)) return *member;
  fail(in_quotes(key) + " is missing");
}

void Json::allow_only(std::initializer_list<std::string_view> keys) const {
  for (const Json* member : others(keys)) {
    member->fail("unknown key" + suggestion(member->key_, {keys.begin(), keys.end()}));
  }
}

std::vector<const Json*> Json::others(std::initializer_list<std::string_view> keys) const {
  if (!is_object()) fail("expected an object in { }");
  std::vector<const Json*> members;
  for (const Json& member : children_) {
    if (std::ranges::count(keys, fold_name(member.key_), fold_name) == 0)
      members.push_back(&member);
  }
  return members;
}

const std::vector<Json>& Json::items() const {
  if (!is_array()) fail("expected a list in [ ]");
  return children_;
}

const std::string& Json::string() const {
  if (!is_string()) fail("expected text in quotes");
  return string_;
}

bool Json::boolean() const {
  if (is_string()) return choice({"false", "true", "no", "yes", "0", "1"}) % 2 == 1;
  if (kind_ != Kind::boolean && !(is_number() && (number_ == 0 || number_ == 1))) {
    fail("expected true or false");
  }
  return number_ == 1;
}

double Json::number() const { return number(-HUGE_VAL, HUGE_VAL); }

double Json::number(double min, double max) const { return measure(Quantity::count, min, max); }

std::size_t Json::unit_start() const { return string_.find_last_of("0123456789") + 1; }

bool Json::has_unit() const { return find_unit(string_.substr(unit_start())) != nullptr; }

double Json::measure(Quantity quantity, double min, double max) const {
  double value = number_;
  if (!is_number()) {
    const Unit* unit = find_unit(string_.substr(unit_start()));
    const std::string digits = unit != nullptr ? string_.substr(0, unit_start()) : string_;
    if (could_be_thousands(digits)) fail("the comma in " + in_quotes(string_) + " is ambiguous");
    const std::optional<double> parsed = parse_number(digits);
    if (!parsed) fail("expected a number");
    if (unit != nullptr && unit->quantity != quantity)
      fail(in_quotes(string_) + " has a unit of another kind");
    value = *parsed * (unit != nullptr ? unit->scale : 1);
  }
  if (const std::optional<double> fitted = within(value, quantity, min, max)) return *fitted;
  std::ostringstream cause;
  cause << value << " is outside " << min << " to " << max;
  const std::string likely = has_unit() ? "" : likely_cause(value, quantity, max);
  fail(cause.str() + likely +
       (likely.empty() || quantity != Quantity::length ? "" : ", so write one as in \"42 mm\""));
}

int Json::integer(int min, int max) const {
  const double value = number(min, max);
  if (value != std::round(value)) fail("expected a whole number");
  return static_cast<int>(value);
}

int Json::choice(const std::vector<std::string>& names) const {
  const auto found = std::ranges::find(names, fold_name(string()), fold_name);
  if (found != names.end()) return static_cast<int>(found - names.begin());
  fail(in_quotes(string_) + " is not one of " + join(names, ", ") + suggestion(string_, names));
}

double Json::number_or(std::string_view key, double absent, double min, double max,
                       Quantity quantity) const {
  const Json* member = find(key);
  return member != nullptr ? member->measure(quantity, min, max) : absent;
}

std::vector<const Json*> Json::find_all(std::initializer_list<std::string_view> keys) const {
  std::vector<const Json*> found;
  for (const Json& child : children_) {
    const bool is_value = child.is_number() || child.is_string();
    if (is_value && std::ranges::count(keys, fold_name(child.key_), fold_name) > 0)
      found.push_back(&child);
    std::ranges::copy(child.find_all(keys), std::back_inserter(found));
  }
  return found;
}

void warn_of_radians(const Json& root, std::initializer_list<std::string_view> keys) {
  const std::vector<const Json*> members = root.find_all(keys);
  std::vector<double> angles;
  for (const Json* member : members) {
    if (!member->has_unit()) angles.push_back(member->number());
  }
  if (!look_like_radians(angles)) return;
  members[0]->warn(
      "the angles are taken as degrees, and all are near 0; if they are radians, write them as in "
      "\"1.57 rad\"");
}

std::string json_string(std::string_view text) {
  return nlohmann::json(to_utf8(text))
      .dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace bearing
