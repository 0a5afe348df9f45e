#include "tools/audio/adm/values.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/audio/bed.h"
#include "tools/load/loudspeaker_names.h"
#include "tools/text/text.h"

namespace bearing::adm {
namespace {

constexpr double kMaxNumber = 1e6, kMaxTimeS = 1e7;
constexpr int kMaxHoaOrder = 100;

// Fields that are not rendered unless they are 0, and what a warning calls them.
constexpr std::array<std::pair<std::string_view, std::string_view>, 9> kUnrendered = {{
    {"width", "extent"},
    {"height", "extent"},
    {"depth", "extent"},
    {"diffuse", "diffuse"},
    {"objectDivergence", "divergence"},
    {"channelLock", "channelLock"},
    {"screenRef", "screenRef"},
    {"headLocked", "headLocked"},
    {"nfcRefDist", "nfcRefDist"},
}};

// Seconds, "hh:mm:ss.fffff", or either with frames and their rate for a fraction: "1.240S48000".
std::optional<double> parse_time(std::string_view text) {
  double fraction = 0;
  if (const std::size_t mark = text.find('S'); mark != std::string_view::npos) {
    const std::size_t first = text.rfind('.', mark) + 1;  // 0 if there are only frames
    const auto frames = parse_number(text.substr(first, mark - first));
    const auto rate_hz = parse_number(text.substr(mark + 1));
    if (!frames || !rate_hz || *rate_hz < 1) return {};
    fraction = *frames / *rate_hz;
    text = first > 0 ? text.substr(0, first - 1) : "0";
  }
  double whole = 0;
  for (const std::string_view part : split(text, ':')) {
    const std::optional<double> number = parse_number(part);
    if (!number) return {};
    whole = 60 * whole + *number;
  }
  return whole + fraction;
}

}  // namespace

void Values::refuse(std::string_view field, std::string_view value) const {
  const std::string kind(name_of(element_));
  const std::string_view id = element_.attribute((kind + "ID").c_str()).value();
  fail(file_, "the " + std::string(field) + " of " + (id.empty() ? "an " + kind : in_quotes(id)) +
                  " is " + (value.empty() ? "missing" : in_quotes(value)));
}

double Values::number_in(Node node) const {
  const std::string_view text = text_of(node);
  if (text == "true" || text == "false") return text == "true" ? 1 : 0;
  const std::optional<double> value = parse_number(text);
  if (!value || std::abs(*value) > kMaxNumber) refuse(name_of(node), text);
  return *value;
}

double Values::number(std::string_view name, double otherwise) const {
  const Node node = child(element_, name);
  return node ? number_in(node) : otherwise;
}

double Values::time_in(pugi::xml_attribute attribute, double otherwise) const {
  if (!attribute) return otherwise;
  const std::optional<double> value = parse_time(trim(attribute.value()));
  if (!value || !(*value >= 0 && *value <= kMaxTimeS)) refuse(attribute.name(), attribute.value());
  return *value;
}

double Values::time_s(const char* name, double otherwise) const {
  return time_in(element_.attribute(name), otherwise);
}

float Values::gain() const {
  const Node node = child(element_, "gain");
  if (!node) return 1;
  const bool in_db = lower_case(node.attribute("gainUnit").value()) == "db";
  if (in_db && lower_case(text_of(node)).starts_with("-inf")) return 0;
  const double gain = in_db ? std::pow(10, number_in(node) / 20) : number_in(node);
  if (std::abs(gain) > kMaxGain) refuse("gain", text_of(node));
  return static_cast<float>(gain);
}

std::optional<Convention> Values::normalisation() const {
  const Node node = child(element_, "normalization");
  const std::string_view text = node ? text_of(node) : element_.attribute("normalization").value();
  const std::string name = lower_case(text);
  if (name.empty()) return {};
  if (name != "sn3d" && name != "n3d" && name != "fuma") refuse("normalization", text);
  return name == "sn3d" ? Convention::ambix : name == "n3d" ? Convention::n3d : Convention::fuma;
}

std::optional<Position> Values::position(std::string_view name) const {
  Position position;
  bool polar = false, cartesian = false;
  for (const Node node : element_) {
    if (name_of(node) != name || node.attribute("bound")) continue;
    const std::string coordinate = lower_case(node.attribute("coordinate").value());
    const auto value = static_cast<float>(number_in(node));
    if (coordinate == "azimuth") position.azimuth_deg = value;
    if (coordinate == "elevation") position.elevation_deg = value;
    if (coordinate == "x") position.in_room.y = -value;  // ADM's X is to the right, and Y ahead
    if (coordinate == "y") position.in_room.x = value;
    if (coordinate == "z") position.in_room.z = value;
    polar |= coordinate == "azimuth" || coordinate == "elevation";
    cartesian |= coordinate == "x" || coordinate == "y" || coordinate == "z";
  }
  position.cartesian = cartesian && (!polar || number("cartesian", 0) != 0);
  return polar || cartesian ? std::optional(position) : std::nullopt;
}

void Values::note_omissions(Omissions& omissions) const {
  for (const Node node : element_) {
    const std::string_view name = name_of(node);
    for (const auto& [field, omission] : kUnrendered) {
      if (name == field && !text_of(node).empty() && number_in(node) != 0) {
        omissions.emplace(omission);
      }
    }
    if (name == "zoneExclusion" && child(node, "zone")) omissions.emplace(name);
    if (node.attribute("screenEdgeLock")) omissions.emplace("screenEdgeLock");
  }
}

// A label is a URN that ends in a name, or a name with a prefix such as Dolby's "RC_".
void Values::read_loudspeaker(Block& block) const {
  const std::string_view label = text_of(child(element_, "speakerLabel"));
  const std::string name = loudspeaker_of_track(label.substr(label.rfind(':') + 1));
  block.lfe = name == "LFE";
  if (const std::optional<Position> stated = position("position")) {
    block.position = *stated;
  } else if (!block.lfe) {
    const std::optional<Layout> layout = layout_of_names({&name, 1});
    if (!layout) refuse("position", "");
    block.position = Position::towards(layout->loudspeakers[0].direction);
  }
}

void Values::read_object(Block& block, Omissions& omissions) const {
  const std::optional<Position> stated = position("position");
  if (!stated) refuse("position", "");
  block.position = *stated;
  if (number("jumpPosition", 0) != 0) {
    block.move_s = time_in(child(element_, "jumpPosition").attribute("interpolationLength"), 0);
  }
  const Node distance = element_.find_child_by_attribute("coordinate", "distance");
  const auto [front, left, up] = stated->in_room;
  const bool off_the_walls = std::max({std::abs(front), std::abs(left), std::abs(up)}) < 0.5f;
  if (stated->cartesian ? off_the_walls : distance && std::abs(number_in(distance) - 1) > 0.01) {
    omissions.emplace("distance");
  }
}

// What ADM calls the order and the degree are n and m.
void Values::read_harmonic(Block& block) const {
  const double n = number("order", -1), m = number("degree", kMaxNumber);
  block.normalisation = normalisation();
  if (n < 0 || n > kMaxHoaOrder) refuse("order", text_of(child(element_, "order")));
  if (std::abs(m) > n) refuse("degree", text_of(child(element_, "degree")));
  block.acn = static_cast<int>(n * (n + 1) + m);
}

Block Values::block(Type type, Omissions& omissions) const {
  Block block;
  block.start_s = time_s("rtime", 0);
  block.duration_s = time_s("duration", kForever);
  block.gain = gain();
  if (type == Type::direct_speakers) read_loudspeaker(block);
  if (type == Type::objects) read_object(block, omissions);
  if (type == Type::hoa) read_harmonic(block);
  note_omissions(omissions);
  return block;
}

std::optional<Block> BlockReader::next(Omissions& omissions) {
  while (splitter_.next()) {
    if (!splitter_.is_block()) continue;
    pugi::xml_document document;
    const std::string& text = splitter_.piece();
    const pugi::xml_parse_result result = document.load_buffer(text.data(), text.size());
    if (!result) fail(*file_, "a block is damaged: " + lower_case(result.description()));
    return Values(*file_, document.document_element()).block(type_, omissions);
  }
  return std::nullopt;
}

}  // namespace bearing::adm
