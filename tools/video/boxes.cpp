#include "tools/video/boxes.h"

#include <algorithm>

#include "tools/audio/pcm_header.h"

namespace bearing::mp4 {

std::uint64_t get(std::string_view bytes, std::size_t offset, std::size_t size) {
  return load_field(bytes, offset, size, true);
}

std::string put(std::uint64_t value, std::size_t size) {
  std::string bytes;
  while (size-- > 0) bytes += static_cast<char>(value >> 8 * size);
  return bytes;
}

std::optional<Header> read_header(std::string_view bytes, std::uint64_t room) {
  constexpr std::uint64_t kToTheEnd = 0, kLarge = 1;
  const std::uint64_t stated = get(bytes, 0, 4);
  const std::size_t size = stated == kLarge ? kMaxHeaderBytes : 8;
  const std::uint64_t box_size = stated == kLarge      ? get(bytes, 8, 8)
                                 : stated == kToTheEnd ? room
                                                       : stated;
  if (bytes.size() < size || box_size < size) return std::nullopt;
  return Header{std::string(bytes.substr(4, 4)), size, box_size};
}

std::vector<Box> children(std::string_view body, std::size_t offset) {
  std::vector<Box> boxes;
  body.remove_prefix(std::min(offset, body.size()));
  while (const std::optional<Header> header = read_header(body, body.size())) {
    if (header->box_size > body.size()) break;
    boxes.push_back({header->type, body.substr(header->size, header->box_size - header->size)});
    body.remove_prefix(header->box_size);
  }
  return boxes;
}

std::string_view find(std::string_view body, std::initializer_list<std::string_view> path) {
  for (const std::string_view type : path) {
    const std::vector<Box> boxes = children(body);
    const auto box = std::ranges::find(boxes, type, &Box::type);
    if (box == boxes.end()) return {};
    body = box->body;
  }
  return body;
}

std::string make_box(std::string_view type, std::string_view body) {
  return put(8 + body.size(), 4).append(type).append(body);
}

}  // namespace bearing::mp4
