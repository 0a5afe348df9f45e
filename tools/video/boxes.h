// The boxes that MP4 and MOV are made of (ISO/IEC 14496-12 section 4.2).
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bearing::mp4 {

inline constexpr std::size_t kMaxHeaderBytes = 16;

// Fields are big-endian. Bytes that are missing read as 0.
std::uint64_t get(std::string_view bytes, std::size_t offset, std::size_t size);
std::string put(std::uint64_t value, std::size_t size);

struct Header {
  std::string type;
  std::size_t size;
  std::uint64_t box_size;  // with the header, and perhaps more than there is room for
};

// Nothing if no box starts there. `room` counts from there to the end of the parent.
std::optional<Header> read_header(std::string_view bytes, std::uint64_t room);

struct Box {
  std::string type;
  std::string_view body;
};

// The boxes that follow `offset` bytes of other fields, as far as they are whole.
std::vector<Box> children(std::string_view body, std::size_t offset = 0);

// The body of the first box down that path; empty if there is none.
std::string_view find(std::string_view body, std::initializer_list<std::string_view> path);

std::string make_box(std::string_view type, std::string_view body);

}  // namespace bearing::mp4
