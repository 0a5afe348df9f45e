#include "tools/load/yaml.h"

#include "codec/base/error.h"

#ifndef BEARING_YAML_NAME

bearing::Json bearing::parse_yaml(const Text& text) {
  throw Error(text.name + ": YAML needs libyaml, and this build lacks it; use a table instead");
}

#else

#include <yaml.h>

#include <memory>
#include <new>

#include "tools/system/shared_library.h"

#define YAML(name) BEARING_SHARED(BEARING_YAML_NAME, yaml_##name)

namespace bearing {
namespace {

// Writes the parser's events as JSON, each on its own line of the file, for the messages.
class Translator {
 public:
  explicit Translator(const Text& text) : yaml_(text), json_{text.name, {}, text.on_warning} {}

  // False after the first document.
  bool add(const yaml_event_t& event) {
    for (; line_ <= static_cast<int>(event.start_mark.line); ++line_) json_.content += '\n';
    switch (event.type) {
      case YAML_SCALAR_EVENT:
        add_scalar(event);
        return true;
      case YAML_MAPPING_START_EVENT:
      case YAML_SEQUENCE_START_EVENT:
        open(event.type == YAML_MAPPING_START_EVENT);
        return true;
      case YAML_MAPPING_END_EVENT:
      case YAML_SEQUENCE_END_EVENT:
        json_.content += open_.back().mapping ? '}' : ']';
        open_.pop_back();
        return true;
      case YAML_ALIAS_EVENT:
        yaml_.fail(line_, "YAML's aliases are not read; write the value out");
      default:
        return event.type != YAML_DOCUMENT_END_EVENT && event.type != YAML_STREAM_END_EVENT;
    }
  }

  [[nodiscard]] const Text& json() const { return json_; }

 private:
  struct Collection {
    bool mapping;
    int values = 0;  // with the keys
  };

  [[nodiscard]] bool key_is_due() const {
    return !open_.empty() && open_.back().mapping && open_.back().values % 2 == 0;
  }

  void start_value(const std::string& start) {
    if (!open_.empty()) {
      if (open_.back().values > 0)
        json_.content += open_.back().mapping && !key_is_due() ? ':' : ',';
      ++open_.back().values;
    }
    json_.content += start;
  }

  void add_scalar(const yaml_event_t& event) {
    const auto& scalar = event.data.scalar;
    const std::string_view value(reinterpret_cast<const char*>(scalar.value), scalar.length);
    const bool null = scalar.style == YAML_PLAIN_SCALAR_STYLE && !key_is_due() &&
                      (value.empty() || value == "~" || value == "null");
    start_value(null ? "null" : json_string(value));
  }

  void open(bool mapping) {
    if (key_is_due()) yaml_.fail(line_, "a key must be a word");
    start_value(mapping ? "{" : "[");
    open_.push_back({mapping});
    if (open_.size() > Json::kMaxDepth) {
      yaml_.fail(line_, "nested more than " + std::to_string(Json::kMaxDepth) + " levels deep");
    }
  }

  const Text& yaml_;
  Text json_;
  std::vector<Collection> open_;
  int line_ = 1;
};

}  // namespace

Json parse_yaml(const Text& text) {
  if (!is_installed(BEARING_YAML_NAME)) {
    throw Error(text.name + ": YAML needs " BEARING_YAML_NAME ", which is not installed");
  }
  yaml_parser_t parser;
  if (YAML(parser_initialize)(&parser) == 0) throw std::bad_alloc();
  const std::unique_ptr<yaml_parser_t, void (*)(yaml_parser_t*)> owner(&parser,
                                                                       &YAML(parser_delete));
  YAML(parser_set_input_string)
  (&parser, reinterpret_cast<const unsigned char*>(text.content.data()), text.content.size());

  Translator translator(text);
  for (bool more = true; more;) {
    yaml_event_t event;
    if (YAML(parser_parse)(&parser, &event) == 0) {
      if (parser.problem == nullptr) throw std::bad_alloc();
      text.fail(static_cast<int>(parser.problem_mark.line) + 1,
                std::string("not valid YAML: ") + parser.problem);
    }
    const std::unique_ptr<yaml_event_t, void (*)(yaml_event_t*)> held(&event, &YAML(event_delete));
    more = translator.add(event);
  }
  if (trim(translator.json().content).empty()) throw Error(text.name + ": the YAML file is empty");
  return Json::parse(translator.json());
}

}  // namespace bearing

#endif
