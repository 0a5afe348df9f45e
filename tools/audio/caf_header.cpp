// Apple's Core Audio Format, and the AmbiX profiles of it (Nachbar, Zotter, Deleflie and
// Sontacchi, "AmbiX: a suggested Ambisonics format", 2011).
#include <algorithm>
#include <bit>
#include <cmath>

#include "codec/dsp/harmonics.h"
#include "tools/audio/audio_source.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/core_audio_layout.h"
#include "tools/audio/labels.h"
#include "tools/audio/pcm_header.h"
#include "tools/audio/track_names.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::string_view kAmbixUuid{
    "\x1A\xD3\x18\xC3\x00\xE5\x55\x76\xBE\x2D\x0D\xCA\x24\x60\xBC\x89", 16};
constexpr std::string_view kOldAmbixUuid = "IEM.AT/AMBIX/XML";

std::uint64_t field(std::string_view bytes, std::size_t offset, std::size_t size) {
  return load_field(bytes, offset, size, true);
}

// False for compressed samples.
bool read_description(const InputFile& file, std::string_view body, PcmHeader& header) {
  if (body.size() < 32) file.fail("its format chunk is cut short");
  if (body.substr(8, 4) != "lpcm") return false;
  const double rate_hz = std::round(std::bit_cast<double>(field(body, 0, 8)));
  const std::uint64_t flags = field(body, 12, 4), channels = field(body, 24, 4);
  check_limits(file, static_cast<double>(channels), rate_hz);
  header.info.channels = static_cast<int>(channels);
  header.info.rate_hz = static_cast<int>(rate_hz);
  header.form.bytes = static_cast<int>(std::min<std::uint64_t>(field(body, 16, 4) / channels, 16));
  const auto needed = static_cast<int>(std::min<std::uint64_t>(field(body, 28, 4), 64) + 7) / 8;
  header.form.padding_bytes = needed > 0 ? std::max(header.form.bytes - needed, 0) : 0;
  if ((flags & 1) != 0) header.form.coding = SampleForm::Coding::floating;
  header.form.big_endian = (flags & 2) == 0;
  return true;
}

// The matrix of extended AmbiX, which is in the byte order of the samples.
void read_adaptor(const InputFile& file, std::string_view body, PcmHeader& header) {
  const auto word = [&](std::size_t index) {
    return static_cast<std::uint32_t>(load_field(body, 16 + 4 * index, 4, header.form.big_endian));
  };
  const std::size_t rows = word(0), columns = word(1);
  if (rows < 1 || rows > kMaxHarmonics || columns < 1 ||
      static_cast<int64_t>(columns) > header.info.channels ||
      body.size() < 24 + 4 * rows * columns) {
    file.fail("its AmbiX matrix is damaged, or beyond order " + std::to_string(kMaxOrder));
  }
  header.adaptor.resize(rows * columns);
  header.adaptor_columns = static_cast<int>(columns);
  for (std::size_t i = 0; i < rows * columns; ++i) {
    header.adaptor[i] = std::bit_cast<float>(word(2 + i));
  }
}

// A count, then keys and values that each end in a zero byte.
void read_strings(std::string_view body, AudioInfo& info) {
  const auto strings = split(body.substr(std::min<std::size_t>(4, body.size())), '\0');
  for (std::size_t i = 0; i + 1 < strings.size(); i += 2) {
    const std::string key = fold_name(strings[i]);
    const std::string_view name = key == "comments"                        ? "COMMENT"
                                  : key == "tracknumber"                   ? "TRACKNUMBER"
                                  : key == "recordeddate" || key == "year" ? "DATE"
                                  : key == "software"                      ? "ENCODER"
                                                                           : strings[i];
    add_comment(name, strings[i + 1], info);
  }
}

std::string store(std::uint64_t value, std::size_t size) { return store_field(value, size, true); }

std::string caf_chunk(const char* id, const std::string& body) {
  return body.empty() ? "" : id + store(body.size(), 8) + body;
}

std::string write_strings(const TagLines& tags) {
  std::string body;
  for (const std::string& line : tags) {
    const TagLine tag(line);
    body += lower_case(tag.name) + '\0' + std::string(tag.value) + '\0';
  }
  return tags.empty() ? "" : store(tags.size(), 4) + body;
}

// To AmbiX readers a CAF file is plain AmbiX, unless a matrix says how to make it so.
std::string write_adaptor(const AudioFormat& format) {
  const int order = harmonic_degree(format.channels) - 1, size = harmonic_count(order);
  if (!format.convention || (format.convention == Convention::ambix && size == format.channels)) {
    return "";
  }
  const AmbisonicLayout layout = AmbisonicLayout::of(*format.convention, SceneShape::full(order));
  std::string body = std::string(kAmbixUuid) + store(size, 4) + store(size, 4);
  for (int row = 0; row < size; ++row) {
    for (const AmbisonicLayout::Route route : layout.routes) {
      body += store(std::bit_cast<std::uint32_t>(route.channel == row ? route.gain : 0), 4);
    }
  }
  return body;
}

}  // namespace

std::optional<PcmHeader> read_caf_header(InputFile& file) {
  if (file.peek(0, 4) != "caff") return {};
  constexpr std::int64_t kChunkHeaderBytes = 12, kEditCountBytes = 4;
  PcmHeader header;
  std::string layout;
  std::int64_t offset = 8;
  for (int count = 0; count < kMaxChunks; ++count) {
    const std::string chunk = file.peek(offset, kChunkHeaderBytes);
    if (chunk.size() < kChunkHeaderBytes) break;
    const std::string id = chunk.substr(0, 4);
    const auto size = static_cast<std::int64_t>(field(chunk, 4, 8));
    const bool sized = size >= 0 && size < std::int64_t{1} << 52;
    offset += kChunkHeaderBytes;

    if (id == "data" && header.data_offset == 0) {
      header.data_offset = offset + kEditCountBytes;
      if (!sized || size <= kEditCountBytes) break;  // unfinished, or written to a pipe
      header.data_bytes = size - kEditCountBytes;
      if (!file.size()) break;
    } else if (!sized) {
      break;
    } else {
      const std::string body = file.peek(offset, std::min(size, kMaxChunkBytes));
      if (id == "desc" && count == 0 && !read_description(file, body, header)) return {};
      if (id == "info") read_strings(body, header.info);
      if (id == "chan") layout = body;
      if (id == "uuid" && (body.starts_with(kAmbixUuid) || body.starts_with(kOldAmbixUuid))) {
        read_adaptor(file, body, header);
      }
    }
    offset += size;
  }
  if (header.info.channels == 0) file.fail("a damaged CAF file: no description chunk");
  if (header.data_offset == 0) file.fail("a damaged CAF file: no data chunk");
  // Names of tracks describe the stored channels, which a matrix would change.
  if (!find_track_sets(header.info.tracks).empty()) header.adaptor.clear();
  if (!header.adaptor.empty()) {
    header.info.tracks.clear();
    header.info.content = Content::unknown;
    label(Content::ambix, "the extended AmbiX chunk", header.info);
  } else {
    read_channel_layout(layout, "the CAF channel layout", header.info);
  }
  return header;
}

std::string write_caf_header(const AudioFormat& format, std::optional<std::int64_t> data_bytes) {
  const std::string description =
      store(std::bit_cast<std::uint64_t>(static_cast<double>(format.rate_hz)), 8) + "lpcm" +
      store(format.floating() ? 1 : 0, 4) + store(format.frame_bytes(), 4) + store(1, 4) +
      store(format.channels, 4) + store(std::uint64_t{8} * format.sample_bytes(), 4);
  return "caff" + store(1, 2) + store(0, 2) + caf_chunk("desc", description) +
         caf_chunk("free", std::string(kOwnMark)) +
         caf_chunk("chan", write_channel_layout(format)) +
         caf_chunk("uuid", write_adaptor(format)) +
         caf_chunk("info", write_strings(tags_with_track_names(format))) + "data" +
         store(data_bytes ? *data_bytes + 4 : -1, 8) + store(0, 4);
}

}  // namespace bearing
