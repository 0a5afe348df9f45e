#include <algorithm>
#include <array>
#include <charconv>

#include "tools/audio/broadcast.h"
#include "tools/audio/fields.h"
#include "tools/audio/labels.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

struct TextField {
  std::string_view tag;
  std::size_t offset, size;
};

constexpr TextField kDescription{"DESCRIPTION", 0, 256};
constexpr TextField kDate{"ORIGINATION_DATE", 320, 10};
constexpr std::array<TextField, 5> kTextFields = {{kDescription,
                                                   {"ORIGINATOR", 256, 32},
                                                   {"ORIGINATOR_REFERENCE", 288, 32},
                                                   kDate,
                                                   {"ORIGINATION_TIME", 330, 8}}};
constexpr std::size_t kTimeOffset = 338, kVersionOffset = 346, kUmidOffset = 348, kUmidBytes = 64;
constexpr std::size_t kHistoryOffset = 602;
constexpr std::string_view kUmid = "UMID", kHistory = "CODING_HISTORY";

std::string_view part(std::string_view body, std::size_t offset, std::size_t size) {
  return body.substr(std::min(offset, body.size()), size);
}

std::string to_hex(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes) {
    for (const int digit : {byte / 16, byte % 16}) text += "0123456789ABCDEF"[digit];
  }
  return text;
}

// Empty unless all of it is pairs of digits.
std::string from_hex(std::string_view text) {
  std::string bytes;
  for (; text.size() >= 2; text.remove_prefix(2)) {
    std::uint8_t byte = 0;
    if (std::from_chars(text.data(), text.data() + 2, byte, 16).ptr != text.data() + 2) break;
    bytes += static_cast<char>(byte);
  }
  return text.empty() ? bytes : "";
}

// No more than `size` bytes, and no part of a character.
std::string_view shortened(std::string_view text, std::size_t size) {
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;
  return text.substr(0, size);
}

}  // namespace

void read_bext(std::string_view body, AudioInfo& info) {
  const std::string place = "the bext chunk";
  if (body.size() >= kVersionOffset) {
    const std::uint64_t start = load_field(body, kTimeOffset, 8, false);
    // Some programs leave it at 0 and keep the time in iXML.
    if (start > 0 || !time_reference(info.tags)) {
      std::erase_if(info.tags, [](auto& line) { return TagLine(line).name == kTimeReference; });
      info.tags.insert(info.tags.begin(),
                       std::string(kTimeReference) + "=" + std::to_string(start));
    }
  }
  for (const TextField& field : kTextFields) {
    const std::string_view text = part(body, field.offset, field.size);
    if (field.tag == kDescription.tag) {
      add_remark(field.tag, text, place, info);
    } else if (find_tag(info.tags, field.tag).empty()) {
      add_comment(field.tag, text, info);
    }
  }
  const std::string_view umid = part(body, kUmidOffset, kUmidBytes);
  if (umid.find_first_not_of('\0') != std::string_view::npos) add_tag(kUmid, to_hex(umid), info);
  add_remark(kHistory, part(body, kHistoryOffset, body.size()), place, info);
}

std::string write_bext(TagLines& tags) {
  const TagLines all = tags;
  const auto take = [&](std::string_view name) {
    std::erase(tags, std::string(name) + "=" + std::string(find_tag(all, name)));
  };
  const std::optional<std::int64_t> start = time_reference(all);
  bool needed = start.has_value();
  std::string body(kHistoryOffset, '\0');
  const auto put = [&](std::size_t offset, std::string_view bytes) {
    body.replace(offset, bytes.size(), bytes);
    needed |= !bytes.empty();
  };
  // What is too long stays in `tags` as well.
  for (const TextField& field : kTextFields) {
    const std::string_view text = find_tag(all, field.tag);
    put(field.offset, shortened(text, field.size));
    if (text.size() <= field.size) take(field.tag);
  }
  if (const std::string umid = from_hex(find_tag(all, kUmid));
      !umid.empty() && umid.size() <= kUmidBytes) {
    put(kUmidOffset, umid);
    take(kUmid);
  }
  const std::string history(find_tag(all, kHistory));
  if (!needed && history.empty()) return "";
  take(kHistory);
  put(kTimeOffset, store_field(start.value_or(0), 8, false));
  put(kVersionOffset, store_field(1, 2, false));
  if (const std::string_view date = find_tag(all, "DATE");
      body[kDate.offset] == '\0' && date.size() == kDate.size) {
    put(kDate.offset, date);
  }
  return body + history + (history.empty() ? "" : "\r\n");
}

}  // namespace bearing
