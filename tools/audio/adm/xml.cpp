#include "tools/audio/adm/xml.h"

#include <algorithm>
#include <utility>

#include "tools/text/text.h"

namespace bearing::adm {
namespace {

constexpr std::size_t kNone = std::string_view::npos;
constexpr std::size_t kReadBytes = 8 << 10;
constexpr std::string_view kBlock = "audioBlockFormat", kComment = "<!--";

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

// Whether it opens or closes a block.
bool is_block_tag(std::string_view tag) {
  tag.remove_prefix(tag.starts_with("</") ? 2 : 1);
  const auto ends_name = [](char c) { return c <= ' ' || c == '/' || c == '>'; };
  return without_prefix({tag.begin(), std::ranges::find_if(tag, ends_name)}) == kBlock;
}

// The size of the tag, comment or other markup that opens the text; kNone if it is not all there.
std::size_t size_of_tag(std::string_view text) {
  for (const auto& [open, close] : {std::pair<std::string_view, std::string_view>(kComment, "-->"),
                                    {"<![CDATA[", "]]>"},
                                    {"<?", "?>"}}) {
    if (!text.starts_with(open)) continue;
    const std::size_t end = text.find(close, open.size());
    return end == kNone ? kNone : end + close.size();
  }
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '>') return at + 1;
    if (text[at] != '"' && text[at] != '\'') continue;
    at = text.find(text[at], at + 1);
    if (at == kNone) break;
  }
  return kNone;
}

}  // namespace

std::string_view name_of(Node node) { return without_prefix(node.name()); }

Node child(Node parent, std::string_view name) {
  return parent.find_child([name](Node node) { return name_of(node) == name; });
}

std::vector<Node> children(Node parent, std::string_view name) {
  std::vector<Node> found;
  for (const Node node : parent) {
    if (name_of(node) == name) found.push_back(node);
  }
  return found;
}

std::string_view text_of(Node node) { return trim(node.text().get()); }

void fail(const InputFile& file, const std::string& cause) {
  file.fail("its ADM metadata cannot be read: " + cause);
}

Splitter::Splitter(InputFile& file, Range range, std::size_t max_bytes)
    : file_(&file), unread_(range), max_bytes_(max_bytes) {}

std::int64_t Splitter::position() const noexcept {
  return unread_.begin - static_cast<std::int64_t>(buffer_.size() - taken_);
}

void Splitter::check_size(std::size_t bytes) const {
  if (bytes <= max_bytes_) return;
  fail(*file_, "an element is larger than " + std::to_string(max_bytes_ >> 10) + " KiB");
}

bool Splitter::read_more() {
  buffer_.erase(0, std::exchange(taken_, 0));
  check_size(buffer_.size());
  const std::string more = file_->peek(
      unread_.begin,
      std::min<std::int64_t>(std::max(kReadBytes, buffer_.size()), unread_.end - unread_.begin));
  buffer_ += more;
  unread_.begin += std::ssize(more);
  return !more.empty();
}

// Adds the next tag, and the text before it, to the piece. The result lasts until the next call.
std::optional<std::string_view> Splitter::take_tag() {
  while (true) {
    const std::string_view rest = static_cast<std::string_view>(buffer_).substr(taken_);
    const std::size_t start = rest.find('<');
    const std::size_t size = start == kNone ? kNone : size_of_tag(rest.substr(start));
    if (size == kNone) {
      if (read_more()) continue;
      return std::nullopt;
    }
    const std::string_view tag = rest.substr(start, size);
    const bool comment = tag.starts_with(kComment);
    piece_ += rest.substr(0, comment ? start : start + size);
    check_size(piece_.size());
    taken_ += start + size;
    if (!comment) return tag;
  }
}

bool Splitter::next() {
  piece_.clear();
  std::optional<std::string_view> tag = take_tag();
  is_block_ = tag && is_block_tag(*tag) && !tag->starts_with("</");
  if (is_block_ && !tag->ends_with("/>")) {
    do tag = take_tag();
    while (tag && !is_block_tag(*tag));
  }
  return tag.has_value();
}

// An empty block, which gives the number of a run, takes the place of each run.
Outline::Outline(InputFile& file, Range axml) {
  if (axml.begin == axml.end) return;
  if (const std::string start = file.peek(axml.begin, 4);
      start.find('\0') != kNone && start.find('<') != kNone) {
    fail(file, "the axml chunk is UTF-16, not UTF-8");
  }
  if (axml.end > file.size()) fail(file, "the axml chunk is cut short");
  Splitter splitter(file, axml, kMaxOutlineBytes);
  std::string text;
  for (std::int64_t begin = axml.begin; splitter.next(); begin = splitter.position()) {
    if (!splitter.is_block()) {
      text += splitter.piece();
    } else if (!runs_.empty() && runs_.back().end == begin) {
      runs_.back().end = splitter.position();
    } else {
      text += "<audioBlockFormat run='" + std::to_string(runs_.size()) + "'/>";
      runs_.push_back({begin, splitter.position()});
    }
    if (text.size() > kMaxOutlineBytes) fail(file, "it has over 8 MiB beside its blocks");
  }
  const pugi::xml_parse_result result = document_.load_buffer(text.data(), text.size());
  if (!result && !text.empty()) {
    fail(file, "the axml chunk is damaged: " + lower_case(result.description()));
  }
}

Node Outline::root() const {
  return document_.find_node([](Node node) { return name_of(node) == "audioFormatExtended"; });
}

Range Outline::blocks_of(Node channel) const {
  const std::vector<Node> runs = children(channel, kBlock);
  if (runs.empty() || runs_.empty()) return {};
  const auto run = [&](Node node) {
    return runs_[std::min<std::size_t>(node.attribute("run").as_uint(), runs_.size() - 1)];
  };
  const std::int64_t begin = run(runs.front()).begin;
  return {begin, std::max(begin, run(runs.back()).end)};
}

}  // namespace bearing::adm
