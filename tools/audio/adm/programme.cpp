// The way from a programme to a track is: audioProgramme, audioContent, audioObject, audioTrackUID,
// and a row of the chna chunk. From there to its blocks: audioTrackFormat, audioStreamFormat and
// audioChannelFormat. A file may leave out any of these but the chna chunk.
#include "tools/audio/adm/programme.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>

#include "tools/audio/adm/common_definitions.h"
#include "tools/audio/adm/values.h"
#include "tools/audio/convert/panning.h"
#include "tools/audio/fields.h"
#include "tools/text/text.h"

namespace bearing::adm {
namespace {

constexpr int kObjectOrder = 5;
constexpr int kMaxNesting = 32;
constexpr double kHighestLfeHz = 200;
constexpr std::string_view kSilentTrack = "atu_00000000";

// IDs are compared in lower case, since their digits are hexadecimal.
std::string id_in(std::string_view text) {
  return lower_case(trim(text.substr(0, text.find('\0'))));
}

std::string id_of(Node element) {
  const std::string kind(name_of(element));
  return id_in(element.attribute(kind == "audioTrackUID" ? "UID" : (kind + "ID").c_str()).value());
}

std::string title_of(Node element) {
  const std::string_view name =
      element.attribute((std::string(name_of(element)) + "Name").c_str()).value();
  return in_quotes(name.empty() ? id_of(element) : to_utf8(name));
}

// The eight digits after a prefix such as "ac_", or 0.
std::uint32_t digits_of(std::string_view id) {
  std::uint32_t digits = 0;
  if (id.size() >= 11) std::from_chars(id.data() + 3, id.data() + 11, digits, 16);
  return digits;
}

Type type_of(Node channel, std::uint32_t digits) {
  constexpr std::array kNames = {"", "directspeakers", "matrix", "objects", "hoa", "binaural"};
  const std::string name = lower_case(channel.attribute("typeDefinition").value());
  const auto number =
      name.empty() ? digits >> 16 : std::ranges::find(kNames, name) - kNames.begin();
  return number < std::ssize(kNames) ? static_cast<Type>(number) : Type::unknown;
}

// "track 3", or "tracks 3-5, 9", for numbers that count from 0.
std::string list_tracks(const std::set<int>& tracks) {
  std::vector<std::string> runs;
  for (const int track : tracks) {
    const std::string number = std::to_string(track + 1);
    if (!tracks.contains(track - 1)) {
      runs.push_back(number);
    } else if (!tracks.contains(track + 1)) {
      runs.back() += "-" + number;
    }
  }
  return (tracks.size() == 1 ? "track " : "tracks ") + join(runs, ", ");
}

struct Row {
  int track;
  std::string uid, format, pack;
};

std::vector<Row> read_chna(InputFile& file, Range chna, int tracks) {
  constexpr std::size_t kHeaderBytes = 4, kRowBytes = 40, kMaxBytes = kRowBytes << 16;
  if (chna.begin == chna.end) fail(file, "there is no chna chunk to say which track is which");
  const std::string body =
      file.peek(chna.begin, std::min<std::int64_t>(chna.end - chna.begin, kMaxBytes));
  std::vector<Row> rows;
  for (std::size_t at = kHeaderBytes; at + kRowBytes <= body.size(); at += kRowBytes) {
    const auto number = static_cast<int>(load_field(body, at, 2, false));
    if (number > tracks) {
      fail(file, "the chna chunk names track " + std::to_string(number) + ", but there are " +
                     std::to_string(tracks));
    }
    if (number == 0) continue;  // room for later use
    rows.push_back({number - 1, id_in(body.substr(at + 2, 12)), id_in(body.substr(at + 14, 14)),
                    id_in(body.substr(at + 28, 11))});
  }
  return rows;
}

// Without loudspeakers at the sides, those in the rear corners are the surrounds of 5.1.
void place_corners(std::span<Item> bed) {
  const bool sides = std::ranges::any_of(bed, [](const Item& item) {
    const auto [front, left, up] = item.first.position.in_room;
    return std::abs(front) < 0.1f && std::abs(left) > 0.9f && std::abs(up) < 0.1f;
  });
  for (Item& item : bed) {
    if (item.type == Type::direct_speakers && !sides) item.rear_corner_deg = kSurroundCornerDeg;
  }
}

// Ambisonics cannot be given a higher order, so it sets the order for all else.
SceneShape shape_for(const std::vector<Item>& items) {
  SceneShape shape{0, 0};
  std::vector<Vec3> loudspeakers;
  bool objects = false;
  for (const Item& item : items) {
    const Block& block = item.first;
    objects |= item.type == Type::objects;
    shape.head_locked |= item.type == Type::binaural;
    if (item.type == Type::direct_speakers) {
      loudspeakers.push_back(block.lfe ? kLfeDirection
                                       : block.position.direction(item.rear_corner_deg));
    } else if (item.type == Type::hoa) {
      const int degree = harmonic_degree(block.acn);
      shape.order = std::max(shape.order, degree);
      if (std::abs(harmonic_index(block.acn)) < degree) {
        shape.full_order = std::max(shape.full_order, degree);
      }
    }
  }
  const bool panned = objects || !loudspeakers.empty();
  if (shape.order == 0) {
    shape.order =
        panned ? std::max(order_to_keep_apart(loudspeakers), objects ? kObjectOrder : 0) : 1;
  }
  if (panned || shape.order > kMaxFumaOrder) shape.full_order = shape.order;
  return shape;
}

std::string describe(const std::vector<Item>& items) {
  std::vector<std::string> parts;
  for (const auto& [type, name] : {std::pair(Type::direct_speakers, " loudspeaker channel"),
                                   {Type::objects, " object"},
                                   {Type::hoa, " Ambisonic channel"},
                                   {Type::binaural, " binaural channel"}}) {
    const auto count = std::ranges::count(items, type, &Item::type);
    if (count > 0) parts.push_back(std::to_string(count) + name + (count > 1 ? "s" : ""));
  }
  return join(parts, ", ");
}

class Selection {
 public:
  Selection(const Chunks& chunks, int tracks)
      : file_(*chunks.file),
        rows_(read_chna(file_, chunks.chna, tracks)),
        outline_(file_, chunks.axml),
        root_(outline_.root()) {
    programme_.file = &file_;
    for (const Row& row : rows_) rows_by_uid_.emplace(row.uid, &row);
    for (const Node element : root_) elements_.emplace(id_of(element), element);
    elements_.erase("");
    for (const Node pack : children(root_, "audioPackFormat")) {
      for (const Node channel : referents(pack, "audioChannelFormatIDRef")) {
        packs_by_channel_.emplace(channel, pack);
      }
    }
    for (int track = 0; track < tracks; ++track) unused_.insert(track);
  }

  Programme run() {
    if (child(root_, "audioObject")) {
      leave_out_alternatives();
      for (const Node object : top_objects()) add_object(object, {}, 0);
    } else {
      for (const Row& row : rows_) add_track(row, {});
      place_corners(programme_.items);
    }
    if (!unused_.empty()) left_out_["not in the ADM programme"] = unused_;
    for (const auto& [cause, tracks] : left_out_) {
      programme_.warnings.push_back("left out: " + list_tracks(tracks) + " (" + cause + ")");
    }
    if (programme_.items.empty()) {
      file_.fail("its ADM metadata has nothing that can be rendered; " +
                 join(programme_.warnings, "; "));
    }
    programme_.shape = shape_for(programme_.items);
    programme_.description = describe(programme_.items);
    return std::move(programme_);
  }

 private:
  // Null if the file does not define it.
  [[nodiscard]] Node find(const std::string& id) const {
    const auto found = elements_.find(id);
    return found == elements_.end() ? Node() : found->second;
  }

  [[nodiscard]] std::vector<Node> referents(Node element, std::string_view name) const {
    std::vector<Node> found;
    for (const Node reference : children(element, name)) {
      if (const Node referent = find(id_in(text_of(reference)))) found.push_back(referent);
    }
    return found;
  }

  void warn_of(const std::string& what, const std::vector<std::string>& titles) {
    constexpr std::size_t kMostListed = 4;
    if (titles.empty()) return;
    const std::size_t listed = std::min(titles.size(), kMostListed);
    programme_.warnings.push_back(what + join({titles.data(), titles.data() + listed}, ", ") +
                                  (listed < titles.size() ? " and more" : ""));
  }

  // An object that lists complementary ones, such as other languages, is the default among them.
  void leave_out_alternatives() {
    std::vector<std::string> titles;
    for (const Node object : children(root_, "audioObject")) {
      for (const Node other : referents(object, "audioComplementaryObjectIDRef")) {
        if (seen_.contains(object) || other == object || !seen_.insert(other).second) continue;
        titles.push_back(title_of(other));
      }
    }
    warn_of("of complementary ADM objects the default is rendered, not ", titles);
  }

  // Those of the programme with the lowest ID; without one, those that no other object holds.
  std::vector<Node> top_objects() {
    std::vector<Node> programmes = children(root_, "audioProgramme"), objects;
    std::ranges::stable_sort(programmes, {}, id_of);
    if (programmes.empty()) {
      objects = children(root_, "audioObject");
      std::set<Node> held;
      for (const Node object : objects) {
        for (const Node inner : referents(object, "audioObjectIDRef")) held.insert(inner);
      }
      std::erase_if(objects, [&](Node object) { return held.contains(object); });
      return objects;
    }
    std::vector<std::string> others;
    std::transform(programmes.begin() + 1, programmes.end(), std::back_inserter(others), title_of);
    warn_of("only the ADM programme " + title_of(programmes[0]) + " is rendered, not ", others);
    note_alternative_values(programmes[0]);
    for (const Node content : referents(programmes[0], "audioContentIDRef")) {
      if (!seen_.insert(content).second) continue;
      note_alternative_values(content);
      for (const Node object : referents(content, "audioObjectIDRef")) objects.push_back(object);
    }
    return objects;
  }

  void note_alternative_values(Node element) {
    if (child(element, "alternativeValueSetIDRef")) {
      programme_.omissions.emplace("alternativeValueSet");
    }
  }

  // Each object plays once, however many others hold it. All times count from the programme's
  // start. NOLINTNEXTLINE(misc-no-recursion): to kMaxNesting
  void add_object(Node element, const Object& outer, int depth) {
    if (!seen_.insert(element).second) return;
    if (depth > kMaxNesting) fail(file_, "its objects are nested over 32 deep");
    const Values values(file_, element);
    Object object;
    object.start_s = values.time_s("start", outer.start_s);
    object.end_s = std::min(object.start_s + values.time_s("duration", kForever), outer.end_s);
    object.gain = values.number("mute", 0) != 0 ? 0 : outer.gain * values.gain();
    if (std::abs(object.gain) > kMaxGain) fail(file_, "an object's gain is over +60 dB");
    object.offset = outer.offset.moved_by(values.position("positionOffset").value_or(Position{}));
    values.note_omissions(programme_.omissions);

    const std::size_t first = programme_.items.size();
    for (const Node reference : children(element, "audioTrackUIDRef")) {
      const std::string uid = id_in(text_of(reference));
      if (const auto row = rows_by_uid_.find(uid); row != rows_by_uid_.end()) {
        add_track(*row->second, object);
      } else if (uid != kSilentTrack) {
        programme_.omissions.emplace("tracks that the chna chunk lacks");
      }
    }
    place_corners(std::span(programme_.items).subspan(first));
    for (const Node inner : referents(element, "audioObjectIDRef")) {
      add_object(inner, object, depth + 1);
    }
  }

  // Where a link is not defined, the formats share their digits, as the common definitions do.
  [[nodiscard]] std::string channel_of(const Row& row) const {
    std::string id = row.format.empty() ? row.uid : row.format;
    for (const char* link :
         {"audioTrackFormatIDRef", "audioStreamFormatIDRef", "audioChannelFormatIDRef"}) {
      if (const Node reference = child(find(id), link)) id = id_in(text_of(reference));
    }
    return id.size() < 11 || id.starts_with("atu") ? "" : "ac_" + id.substr(3, 8);
  }

  void add_track(const Row& row, const Object& object) {
    unused_.erase(row.track);
    const std::string id = channel_of(row);
    const Node channel = find(id);
    Item item;
    item.track = row.track;
    item.type = type_of(channel, digits_of(id));
    item.object = object;
    item.blocks = outline_.blocks_of(channel);
    if (const char* obstacle = define(item, channel, digits_of(id), find(row.pack))) {
      left_out_[obstacle].insert(row.track);
    } else if (std::ssize(programme_.items) < kMaxItems) {
      programme_.items.push_back(item);
    } else {
      fail(file_, "its objects have over " + std::to_string(kMaxItems) + " channels in all");
    }
  }

  // Gives what keeps the item from being rendered, or null.
  const char* define(Item& item, Node channel, std::uint32_t digits, Node pack) {
    if (item.type == Type::matrix) return "of the ADM type Matrix";
    std::optional<Block> first =
        BlockReader(file_, item.blocks, item.type).next(programme_.omissions);
    if (!first) first = common_block(digits);
    if (!first || item.type == Type::unknown) return "not defined in the ADM metadata";
    item.first = *first;

    const Node cut_off = channel.find_child_by_attribute("typeDefinition", "lowPass");
    item.first.lfe |= item.type == Type::direct_speakers &&
                      parse_number(text_of(cut_off)).value_or(kForever) <= kHighestLfeHz;
    const std::string name = lower_case(channel.attribute("audioChannelFormatName").value());
    item.right_ear = channel ? name.find("right") != std::string::npos : digits % 2 == 0;
    if (item.type != Type::hoa) return nullptr;

    const auto inner_pack = packs_by_channel_.find(channel);
    for (const Node holder :
         {pack, inner_pack == packs_by_channel_.end() ? pack : inner_pack->second}) {
      const Values values(file_, holder);
      item.normalisation = values.normalisation().value_or(item.normalisation);
      values.note_omissions(programme_.omissions);
    }
    const bool fuma = first->normalisation.value_or(item.normalisation) == Convention::fuma;
    if (first->acn < harmonic_count(fuma ? kMaxFumaOrder : kMaxOrder)) return nullptr;
    return fuma ? "FuMa above third order" : "HOA above seventh order";
  }

  InputFile& file_;
  std::vector<Row> rows_;
  Outline outline_;
  Node root_;
  std::map<std::string, const Row*> rows_by_uid_;
  std::map<std::string, Node> elements_;
  std::map<Node, Node> packs_by_channel_;

  std::set<Node> seen_;
  std::set<int> unused_;
  std::map<std::string, std::set<int>> left_out_;  // tracks, by the cause
  Programme programme_;
};

}  // namespace

Programme read_programme(const Chunks& chunks, int tracks) {
  return Selection(chunks, tracks).run();
}

}  // namespace bearing::adm
