#include "tools/audio/convert/cover.h"

#include <array>

#include "tools/text/base64.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";
constexpr std::string_view kJpegSignature = "\xFF\xD8";

// What a picture shows. ffmpeg names no subject unless it is told one.
constexpr std::uint32_t kNoSubject = 0, kFrontCover = 3;

Bytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

std::string_view text_of(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

std::uint32_t big_endian(ByteReader& in, std::size_t count) {
  std::uint32_t value = 0;
  for (const std::uint8_t byte : in.take(count)) value = value << 8 | byte;
  return value;
}

// Goes through the chunks up to the pixels.
bool read_png(ByteReader in, Cover& cover) {
  constexpr std::array kChannelsOfColourType = {1, 0, 3, 3, 2, 0, 4, 0};
  constexpr int kIndexed = 3;
  bool indexed = false;
  while (!in.overrun()) {
    const std::uint32_t size = big_endian(in, 4);
    const std::string_view type = text_of(in.take(4));
    if (type == "IDAT") return true;
    ByteReader chunk(in.take(size));
    in.take(4);  // the checksum
    if (type == "PLTE" && indexed) cover.palette_size = size / 3;
    if (type != "IHDR") continue;
    cover.width = big_endian(chunk, 4);
    cover.height = big_endian(chunk, 4);
    const int bits = chunk.byte(), colour_type = chunk.byte() & 7;
    indexed = colour_type == kIndexed;
    cover.pixel_bits = (indexed ? 8 : bits) * kChannelsOfColourType.at(colour_type);
  }
  return false;
}

// Goes through the segments up to the frame's header (ITU-T T.81 annex B).
bool read_jpeg(ByteReader in, Cover& cover) {
  while (in.byte() == 0xFF) {
    int marker = in.byte();
    while (marker == 0xFF) marker = in.byte();
    ByteReader segment(in.take(big_endian(in, 2) - 2));
    const bool is_frame = marker >> 4 == 0xC && marker != 0xC4 && marker != 0xC8 && marker != 0xCC;
    if (!is_frame) continue;
    const int bits = segment.byte();
    cover.height = big_endian(segment, 2);
    cover.width = big_endian(segment, 2);
    cover.pixel_bits = bits * segment.byte();
    return !in.overrun();
  }
  return false;
}

}  // namespace

std::optional<Cover> Cover::of_image(std::string_view bytes) {
  Cover cover{.png = bytes.starts_with(kPngSignature)};
  if (!cover.png && !bytes.starts_with(kJpegSignature)) return std::nullopt;
  const ByteReader in(bytes_of(bytes.substr((cover.png ? kPngSignature : kJpegSignature).size())));
  const bool whole = cover.png ? read_png(in, cover) : read_jpeg(in, cover);
  if (!whole || cover.width == 0 || cover.height == 0) return std::nullopt;
  cover.image = bytes;
  return cover;
}

std::optional<Cover> Cover::of_tag(const Tag& tag) {
  if (!is_picture(tag)) return std::nullopt;
  const std::string block = from_base64(tag.value).value_or("");
  ByteReader in(bytes_of(block));
  const std::uint32_t subject = big_endian(in, 4);
  in.take(big_endian(in, 4));  // the media type
  in.take(big_endian(in, 4));  // a description
  in.take(16);                 // sizes, which some writers leave at zero
  const Bytes bytes = in.take(big_endian(in, 4));
  if (in.overrun() || (subject != kFrontCover && subject != kNoSubject)) return std::nullopt;
  return of_image(text_of(bytes));
}

Tag Cover::tag() const {
  std::string block;
  const auto put = [&block](std::size_t value) {
    for (const int shift : {24, 16, 8, 0}) block += static_cast<char>(value >> shift);
  };
  const auto put_text = [&](std::string_view text) {
    put(text.size());
    block += text;
  };
  put(kFrontCover);
  put_text(media_type());
  put_text("");
  for (const std::uint32_t value : {width, height, pixel_bits, palette_size}) put(value);
  put_text(image);
  return {kPictureTag, base64(block)};
}

bool is_picture(const Tag& tag) { return lower_case(tag.name) == lower_case(kPictureTag); }

}  // namespace bearing
