// Cover art as a tag: the picture block of FLAC (RFC 9639 section 8.8), in base64.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "codec/format/ogg_opus.h"

namespace bearing {

inline constexpr const char* kPictureTag = "METADATA_BLOCK_PICTURE";

// In base64 it leaves room for other tags in the 16 MiB of a link's headers.
inline constexpr std::size_t kMaxCoverBytes = 8 << 20;

struct Cover {
  // Nothing unless the bytes open as a JPEG or PNG file does.
  static std::optional<Cover> of_image(std::string_view bytes);

  // Nothing for another tag, for another format, and for a picture of something else, such as the
  // back cover or the artist.
  static std::optional<Cover> of_tag(const Tag& tag);

  // As the front cover.
  [[nodiscard]] Tag tag() const;

  [[nodiscard]] const char* media_type() const { return png ? "image/png" : "image/jpeg"; }

  bool png = false;
  std::uint32_t width = 0, height = 0;
  std::uint32_t pixel_bits = 0, palette_size = 0;
  std::string image{};
};

// Whether it holds a picture, which need not be a cover.
bool is_picture(const Tag& tag);

}  // namespace bearing
