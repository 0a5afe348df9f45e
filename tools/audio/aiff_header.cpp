// AIFF and AIFF-C.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "tools/audio/audio_source.h"
#include "tools/audio/core_audio_layout.h"
#include "tools/audio/labels.h"
#include "tools/audio/pcm_header.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::int64_t kLeastPlaceholder = 0x7EFF0000;  // SoX writes a little more to a pipe
constexpr int kBias = 16383 + 63;  // of an 80-bit float whose mantissa is read as an integer

constexpr std::array<std::pair<const char*, std::string_view>, 4> kTextChunks = {
    {{"NAME", "TITLE"}, {"AUTH", "ARTIST"}, {"ANNO", "COMMENT"}, {"(c) ", "COPYRIGHT"}}};

constexpr std::array kBigEndianCodings = {"none", "twos", "in24", "in32"};

std::uint64_t field(std::string_view bytes, std::size_t offset, std::size_t size) {
  return load_field(bytes, offset, size, true);
}

// False for compressed samples.
bool read_common(const InputFile& file, std::string_view body, bool aifc, PcmHeader& header) {
  if (body.size() < 18) file.fail("its format chunk is cut short");
  const std::string coding = aifc ? lower_case(body.substr(18, 4)) : "none";
  header.form.bytes = static_cast<int>(field(body, 6, 2) + 7) / 8;
  header.form.big_endian = coding != "sowt" && coding != "23ni" && !coding.starts_with("42n");
  if (coding == "fl32" || coding == "fl64") {
    header.form.coding = SampleForm::Coding::floating;
    header.form.bytes = coding == "fl32" ? 4 : 8;
  } else if (coding == "raw ") {
    header.form.coding = SampleForm::Coding::unsigned_integer;
  } else if (header.form.big_endian && std::ranges::count(kBigEndianCodings, coding) == 0) {
    return false;
  }

  const double rate_hz =
      std::round(std::ldexp(field(body, 10, 8), static_cast<int>(field(body, 8, 2)) - kBias));
  const int channels = static_cast<int>(field(body, 0, 2));
  check_limits(file, channels, rate_hz);
  header.info.channels = channels;
  header.info.rate_hz = static_cast<int>(rate_hz);
  return true;
}

std::string store(std::uint64_t value, std::size_t size) { return store_field(value, size, true); }

std::string aiff_chunk(const char* id, const std::string& body) {
  return body.empty() ? "" : id + store(body.size(), 4) + body + std::string(body.size() % 2, '\0');
}

}  // namespace

std::optional<PcmHeader> read_aiff_header(InputFile& file) {
  const std::string start = file.peek(0, 12);
  const bool aifc = start.ends_with("AIFC");
  if (!start.starts_with("FORM") || !(aifc || start.ends_with("AIFF"))) return {};

  constexpr std::int64_t kChunkHeaderBytes = 8, kSoundHeaderBytes = 8;
  PcmHeader header;
  header.big_endian_chunks = true;
  std::string layout;
  std::int64_t offset = 12;
  for (int count = 0; count < kMaxChunks; ++count) {
    const std::string chunk = file.peek(offset, kChunkHeaderBytes);
    if (chunk.size() < kChunkHeaderBytes) break;
    const std::string id = chunk.substr(0, 4);
    const auto size = static_cast<std::int64_t>(field(chunk, 4, 4));
    offset += kChunkHeaderBytes;

    if (id == "SSND" && header.data_offset == 0) {
      const auto lead =
          kSoundHeaderBytes + static_cast<std::int64_t>(field(file.peek(offset, 4), 0, 4));
      header.data_offset = offset + lead;
      const bool fits = file.size() >= offset + size;
      if (size >= kLeastPlaceholder && !fits) break;
      header.data_bytes = std::max<std::int64_t>(size - lead, 0);
      header.size_may_be_stale = true;
      if (!fits) break;
    } else {
      const std::string body = file.peek(offset, std::min(size, kMaxChunkBytes));
      if (id == "COMM" && header.info.channels == 0 && !read_common(file, body, aifc, header))
        return {};
      if (id == "CHAN") layout = body;
      for (const auto& [text_id, tag] : kTextChunks) {
        if (id == text_id) add_comment(tag, body, header.info);
      }
    }
    offset += size + size % 2;
  }
  if (header.info.channels == 0)
    file.fail("a damaged AIFF file: no format chunk before the samples");
  if (header.data_offset == 0) file.fail("a damaged AIFF file: no sound chunk");
  read_channel_layout(layout, "the AIFF channel layout", header.info);
  return header;
}

// Floats need AIFF-C.
std::string write_aiff_header(const AudioFormat& format, std::optional<std::int64_t> data_bytes) {
  constexpr std::uint32_t kAifcVersion = 0xA2805140;
  const std::int64_t data = data_bytes.value_or(kLeastPlaceholder);
  const auto rate_hz = static_cast<std::uint64_t>(format.rate_hz);
  const int shift = std::countl_zero(rate_hz);
  std::string common = store(format.channels, 2) + store(data / format.frame_bytes(), 4) +
                       store(std::uint64_t{8} * format.sample_bytes(), 2) +
                       store(kBias - shift, 2) + store(rate_hz << shift, 8);
  if (format.floating()) common += "fl32" + store(0, 2);  // and an empty name for it
  std::string chunks =
      format.floating() ? "AIFC" + aiff_chunk("FVER", store(kAifcVersion, 4)) : "AIFF";
  chunks += aiff_chunk("COMM", common) + aiff_chunk("CHAN", write_channel_layout(format)) +
            aiff_chunk("APPL", "brng" + std::string(kOwnMark));
  for (const auto& [id, tag] : kTextChunks) {
    chunks += aiff_chunk(id, std::string(find_tag(format.tags, tag)));
  }
  chunks += "SSND" + store(data + 8, 4) + store(0, 8);
  return "FORM" + store(chunks.size() + data + data % 2, 4) + chunks;
}

}  // namespace bearing
