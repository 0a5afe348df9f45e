// WAV and its 64-bit forms: RF64 (EBU Tech 3306), BW64 (ITU-R BS.2088) and Wave64.
#include <algorithm>

#include "tools/io/audio_source.h"
#include "tools/io/labels.h"
#include "tools/io/pcm_header.h"
#include "tools/io/wave_format.h"

namespace bearing {
namespace {

constexpr std::uint64_t kMaxSize = std::uint64_t{1} << 60;

std::uint64_t field(std::string_view bytes, std::size_t offset, std::size_t size) {
  return load_field(bytes, offset, size, false);
}

// What programs that write to a pipe put for a size that they cannot know: 2 or 4 GiB, perhaps
// less a header and part of a frame.
bool is_placeholder(std::uint64_t size) {
  return size >= kMaxSize || (size >> 32 == 0 && ((size - 1) & 0x7FFFFFFF) >= 0x7FFF0000);
}

// False for compressed samples.
bool read_format(const InputFile& file, std::string_view body, PcmHeader& header) {
  if (body.size() < 16) file.fail("its format chunk is cut short");
  auto code = field(body, 0, 2);
  if (code == kWaveExtensible) {
    code = field(body, 24, 2);
    if (body.size() >= 40 && body.substr(26, 14) == kBFormatGuidTail) {
      label(Content::fuma, "the B-format GUID", header.info);
    }
  }
  if (code != kWaveInteger && code != kWaveFloat) return false;

  const int channels = static_cast<int>(field(body, 2, 2));
  check_limits(file, channels, double(field(body, 4, 4)));
  header.info.channels = channels;
  header.info.rate_hz = static_cast<int>(field(body, 4, 4));
  // Samples may be stored wider than their bits, but some writers get the frame size wrong.
  const int needed = static_cast<int>(field(body, 14, 2) + 7) / 8;
  const int frame_bytes = static_cast<int>(field(body, 12, 2));
  header.sample_bytes = std::max(needed, frame_bytes % channels == 0 ? frame_bytes / channels : 0);
  header.coding = code == kWaveFloat         ? PcmHeader::Coding::floating
                  : header.sample_bytes == 1 ? PcmHeader::Coding::unsigned_integer
                                             : PcmHeader::Coding::signed_integer;
  return true;
}

void read_info_list(std::string_view body, AudioInfo& info) {
  if (!body.starts_with("INFO")) return;
  for (std::size_t at = 4; at + 8 <= body.size();) {
    const std::size_t size = field(body, at + 4, 4);
    for (const auto& [id, name] : kInfoTags) {
      if (body.substr(at, 4) == id) add_tag(name, body.substr(at + 8, size), info);
    }
    at += 8 + size + size % 2;
  }
}

// iXML outranks bext, wherever in the file they stand.
void read_labels(std::string_view ixml, std::string_view bext, AudioInfo& info) {
  constexpr std::size_t kDescriptionBytes = 256, kHistoryOffset = 602;
  label_from_ixml(ixml, info);
  label_from_text(bext.substr(0, kDescriptionBytes), "the bext chunk", info);
  label_from_text(bext.substr(std::min(kHistoryOffset, bext.size())), "the bext chunk", info);
}

}  // namespace

std::optional<PcmHeader> read_wave_header(InputFile& file) {
  const std::string start = file.peek(0, 12);
  const bool wave64 = start.starts_with("riff");
  const bool riff =
      start.starts_with("RIFF") || start.starts_with("RF64") || start.starts_with("BW64");
  if (!wave64 && !(riff && start.ends_with("WAVE"))) return {};

  // Wave64 has GUIDs that open with the usual names, and sizes that count the chunk's header.
  const std::int64_t header_bytes = wave64 ? 24 : 8, alignment = wave64 ? 8 : 2;
  PcmHeader header;
  std::optional<std::uint64_t> long_size;
  std::string ixml, bext;
  std::int64_t offset = wave64 ? 40 : 12;
  for (int count = 0; count < kMaxChunks; ++count) {
    const std::string chunk = file.peek(offset, header_bytes);
    if (std::ssize(chunk) < header_bytes) break;
    const std::string id = chunk.substr(0, 4);
    std::uint64_t size = wave64 ? field(chunk, 16, 8) - header_bytes : field(chunk, 4, 4);
    offset += header_bytes;
    const auto body = [&] {
      return file.peek(offset, std::min<std::uint64_t>(size, kMaxChunkBytes));
    };

    if (id == "data" && header.data_offset == 0) {
      header.data_offset = offset;
      if (size == 0xFFFFFFFF && long_size) size = *long_size;
      const bool fits = file.size() && size <= static_cast<std::uint64_t>(*file.size() - offset);
      if (is_placeholder(size) && (!fits || size == 0xFFFFFFFF)) break;
      header.data_bytes = size;
      header.size_may_be_stale = !wave64 || size == 0;
      if (!fits) break;
    } else if (id == "fmt " && header.info.channels == 0) {
      if (!read_format(file, body(), header)) return {};
    } else if (id == "ds64") {
      long_size = field(body(), 8, 8);
    } else if (id == "LIST") {
      read_info_list(body(), header.info);
    } else if (id == "iXML") {
      ixml = body();
    } else if (id == "bext") {
      bext = body();
    }
    if (size >= kMaxSize) break;
    offset += static_cast<std::int64_t>(size);
    // Some writers leave out the byte that pads an odd size, and a name never opens with a zero.
    if (offset % alignment != 0 && (wave64 || file.peek(offset, 1) < "0")) {
      offset += alignment - offset % alignment;
    }
  }
  if (header.info.channels == 0)
    file.fail("a damaged WAV file: no format chunk before the samples");
  if (header.data_offset == 0) file.fail("a damaged WAV file: no data chunk");
  read_labels(ixml, bext, header.info);
  return header;
}

}  // namespace bearing
