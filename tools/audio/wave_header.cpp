// WAV and its 64-bit forms: RF64 (EBU Tech 3306), BW64 (ITU-R BS.2088) and Wave64.
#include <algorithm>
#include <array>

#include "tools/audio/audio_source.h"
#include "tools/audio/broadcast.h"
#include "tools/audio/labels.h"
#include "tools/audio/pcm_header.h"
#include "tools/system/output_file.h"

namespace bearing {
namespace {

constexpr std::uint64_t kMaxSize = std::uint64_t{1} << 60;
constexpr std::uint32_t kUnknownSize = 0xFFFFFFFF;
constexpr std::size_t kMaxLists = 128;
constexpr unsigned kWaveInteger = 1, kWaveFloat = 3, kWaveExtensible = 0xFFFE;

// The subformat GUID of an extensible file, after the two bytes that hold one of the codes above.
// Readers take B-format to mean FuMa.
constexpr std::string_view kPlainGuidTail{"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 14};
constexpr std::string_view kBFormatGuidTail{"\0\0\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0", 14};

// Wave64 has GUIDs that open with the usual names, and sizes that count the chunk's header.
constexpr std::string_view kWave64Riff{"riff\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\0\0", 16};
constexpr std::string_view kWave64Tail{"\xF3\xAC\xD3\x11\x8C\xD1\0\xC0\x4F\x8E\xDB\x8A", 12};
constexpr std::int64_t kWave64HeaderBytes = 24;

// The entries of an INFO list, and their names as Vorbis comments.
constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kInfoTags = {{
    {"INAM", "TITLE"},
    {"IART", "ARTIST"},
    {"IPRD", "ALBUM"},
    {"ICRD", "DATE"},
    {"IGNR", "GENRE"},
    {"ICMT", "COMMENT"},
    {"ICOP", "COPYRIGHT"},
    {"ITRK", "TRACKNUMBER"},
}};

std::uint64_t field(std::string_view bytes, std::size_t offset, std::size_t size) {
  return load_field(bytes, offset, size, false);
}

// What programs that write to a pipe put for a size that they cannot know: 2 or 4 GiB, perhaps
// less a header and part of a frame.
bool is_placeholder(std::uint64_t size) {
  return size >= kMaxSize || (size >> 32 == 0 && ((size - 1) & 0x7FFFFFFF) >= 0x7FFF0000);
}

// Samples may be stored wider than their bits. But some writers get the size of a frame wrong, and
// then the bytes per second may still be right.
int sample_bytes(int bits, int channels, int rate_hz, std::uint64_t frame_bytes,
                 std::uint64_t bytes_per_s) {
  const int needed = (bits + 7) / 8;
  const int stated = frame_bytes % channels == 0 ? static_cast<int>(frame_bytes) / channels : 0;
  const bool rate_fits = bytes_per_s == static_cast<std::uint64_t>(needed) * channels * rate_hz;
  return rate_fits && (bits != 24 || stated != 4) ? needed : std::max(needed, stated);
}

// False for compressed samples.
bool read_format(const InputFile& file, std::string_view body, PcmHeader& header) {
  const auto number = [&](std::size_t offset, std::size_t size) {
    return load_field(body, offset, size, header.big_endian_chunks);
  };
  if (body.size() < 16) file.fail("its format chunk is cut short");
  const bool extensible = number(0, 2) == kWaveExtensible;
  // In RIFX some writers swap the GUID's first two bytes, and some its first four.
  const std::uint64_t code = extensible ? std::max(number(24, 2), number(26, 2)) : number(0, 2);
  if (extensible && body.size() >= 40 && body.substr(26, 14) == kBFormatGuidTail) {
    label(Content::fuma, "the B-format GUID", header.info);
  }
  if (code != kWaveInteger && code != kWaveFloat) return false;

  const int channels = static_cast<int>(number(2, 2)), bits = static_cast<int>(number(14, 2));
  check_limits(file, channels, static_cast<double>(number(4, 4)));
  header.info.channels = channels;
  header.info.rate_hz = static_cast<int>(number(4, 4));
  if (extensible) label_mask(number(20, 4), header.info);

  SampleForm& form = header.form;
  form.bytes = sample_bytes(bits, channels, header.info.rate_hz, number(12, 2), number(8, 4));
  form.big_endian = header.big_endian_chunks;
  const int valid_bits = extensible && number(18, 2) > 0 ? static_cast<int>(number(18, 2)) : bits;
  form.padding_bytes = valid_bits > 0 ? std::max(form.bytes - (valid_bits + 7) / 8, 0) : 0;
  form.coding = code == kWaveFloat ? SampleForm::Coding::floating
                : form.bytes == 1  ? SampleForm::Coding::unsigned_integer
                                   : SampleForm::Coding::signed_integer;
  return true;
}

void read_info_list(std::string_view body, AudioInfo& info) {
  if (!body.starts_with("INFO")) return;
  for (std::size_t at = 4; at + 8 <= body.size();) {
    const std::size_t size = field(body, at + 4, 4);
    for (const auto& [id, name] : kInfoTags) {
      if (body.substr(at, 4) == id) add_comment(name, body.substr(at + 8, size), info);
    }
    at += 8 + size + size % 2;
  }
}

// Whether a chunk is part of an Audio Definition Model. An axml chunk may hold any other XML.
bool holds_adm(std::string_view id, std::string_view body) {
  return id == "chna" ? field(body, 2, 2) > 0  // the number of its rows
                      : id == "axml" && body.find("audioFormatExtended") != std::string_view::npos;
}

// The size of a chunk of over 4 GiB. That of the samples has a field, and the others a table.
std::uint64_t long_size(std::string_view ds64, std::string_view id) {
  constexpr std::size_t kTableOffset = 28, kRowBytes = 12;
  if (id == "data" && !ds64.empty()) return field(ds64, 8, 8);
  for (std::size_t at = kTableOffset; at + kRowBytes <= ds64.size(); at += kRowBytes) {
    if (ds64.substr(at, 4) == id) return field(ds64, at + 4, 8);
  }
  return kUnknownSize;
}

// The chunks that describe the sound. They are read in the order of their rank, wherever they
// stand.
struct Labels {
  // Null for any other chunk.
  std::string* place_of(std::string_view id) {
    if (id == "LIST" && lists.size() < kMaxLists) return &lists.emplace_back();
    return id == "iXML" ? &ixml : id == "bext" ? &bext : nullptr;
  }

  void read(AudioInfo& info) const {
    read_ixml(ixml, info);
    read_bext(bext, info);
    for (const std::string& list : lists) read_info_list(list, info);
  }

  std::string ixml, bext;
  std::vector<std::string> lists;
};

std::string store(std::uint64_t value, std::size_t size) { return store_field(value, size, false); }

std::string riff_chunk(std::string_view id, const std::string& body) {
  return std::string(id) + store(body.size(), 4) + body + std::string(body.size() % 2, '\0');
}

std::string wave64_chunk(std::string_view id, std::string body) {
  body.resize((body.size() + 7) / 8 * 8, id == "iXML" ? ' ' : '\0');
  return std::string(id).append(kWave64Tail) + store(kWave64HeaderBytes + body.size(), 8) + body;
}

std::string write_format(const AudioFormat& format, bool extensible, bool b_format) {
  const unsigned code = format.floating() ? kWaveFloat : kWaveInteger;
  const std::string bits = store(std::uint64_t{8} * format.sample_bytes(), 2);
  const std::string extension =
      extensible ? bits + store(format.channel_mask, 4) +
                       store(code, 2).append(b_format ? kBFormatGuidTail : kPlainGuidTail)
                 : "";
  return store(extensible ? kWaveExtensible : code, 2) + store(format.channels, 2) +
         store(format.rate_hz, 4) +
         store(static_cast<std::uint64_t>(format.frame_bytes()) * format.rate_hz, 4) +
         store(format.frame_bytes(), 2) + bits + store(extension.size(), 2) + extension;
}

// Takes the tags that it holds out of `tags`.
std::string write_info_list(TagLines& tags) {
  std::string entries;
  for (const auto& [id, name] : kInfoTags) {
    const std::string value(find_tag(tags, name));
    if (value.empty()) continue;
    entries += riff_chunk(id, value + '\0');
    std::erase(tags, std::string(name) + "=" + value);
  }
  return entries.empty() ? "" : "INFO" + entries;
}

// They precede the samples, where a reader on a pipe can use them.
std::string write_labels(const AudioFormat& format, std::span<const TrackName> tracks,
                         bool wave64) {
  TagLines tags = format.tags;
  const std::string bext = write_bext(tags);
  const std::string list = wave64 ? "" : write_info_list(tags);
  const std::string ixml = write_ixml(tags, tracks, format.rate_hz, 8 * format.sample_bytes());
  const std::string mark(kOwnMark);
  std::string chunks = wave64 ? wave64_chunk("junk", mark) : riff_chunk("JUNK", mark);
  for (const auto& [id, body] : {std::pair("bext", bext), {"LIST", list}, {"iXML", ixml}}) {
    if (!body.empty()) chunks += wave64 ? wave64_chunk(id, body) : riff_chunk(id, body);
  }
  return chunks;
}

}  // namespace

std::optional<PcmHeader> read_wave_header(InputFile& file) {
  const std::string start = file.peek(0, 12);
  const bool wave64 = start.starts_with("riff");
  const bool rifx = start.starts_with("RIFX");  // big-endian
  const bool riff =
      start.starts_with("RIFF") || start.starts_with("RF64") || start.starts_with("BW64");
  if (!wave64 && !((riff || rifx) && start.ends_with("WAVE"))) return {};

  const std::int64_t header_bytes = wave64 ? kWave64HeaderBytes : 8, alignment = wave64 ? 8 : 2;
  PcmHeader header;
  std::string ds64;
  adm::Chunks adm{&file, {}, {}};
  bool has_adm = false;
  header.riff = riff;
  header.big_endian_chunks = rifx;
  Labels labels;
  std::int64_t offset = wave64 ? 40 : 12;
  for (int count = 0; count < kMaxChunks; ++count) {
    const std::string chunk = file.peek(offset, header_bytes);
    if (std::ssize(chunk) < header_bytes) break;
    const std::string id = chunk.substr(0, 4);
    std::uint64_t size =
        wave64 ? field(chunk, 16, 8) - header_bytes : load_field(chunk, 4, 4, rifx);
    if (size == kUnknownSize) size = long_size(ds64, id);
    offset += header_bytes;
    const auto body = [&] {
      return file.peek(offset, std::min<std::uint64_t>(size, kMaxChunkBytes));
    };

    if (id == "data" && header.data_offset == 0) {
      header.data_offset = offset;
      const bool fits = file.size() && size <= static_cast<std::uint64_t>(*file.size() - offset);
      if (is_placeholder(size) && (!fits || size == kUnknownSize)) break;
      header.data_bytes = size;
      header.size_may_be_stale = !wave64 || size == 0;
      if (!fits) break;
    } else if (id == "fmt " && header.info.channels == 0) {
      if (!read_format(file, body(), header)) return {};
    } else if (id == "ds64") {
      ds64 = body();
    } else if ((id == "chna" || id == "axml") && size < kMaxSize) {
      (id == "chna" ? adm.chna : adm.axml) = {offset, offset + static_cast<std::int64_t>(size)};
      has_adm |= holds_adm(id, body());
      if (has_adm) file.make_seekable();  // the blocks are read beside the samples
    } else if (std::string* place = labels.place_of(id)) {
      *place = body();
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
  labels.read(header.info);
  if (has_adm) header.info.adm = adm;
  return header;
}

bool read_wave_trailer(InputFile& file, AudioInfo& info) {
  constexpr std::size_t kMaxTrailerBytes = 1 << 20;
  const std::string trailer = file.peek(file.position(), kMaxTrailerBytes);
  const AudioInfo before = info;
  Labels labels;
  for (std::size_t at = 0; at + 8 < trailer.size();) {
    if (trailer[at] == '\0' && ++at + 8 >= trailer.size()) break;  // the pad byte
    const std::size_t size = field(trailer, at + 4, 4);
    const std::string id = trailer.substr(at, 4);
    const std::string body = trailer.substr(at + 8, std::min<std::size_t>(size, kMaxChunkBytes));
    if (std::string* place = labels.place_of(id)) *place = body;
    if (holds_adm(id, body)) info.adm.emplace();
    at += 8 + size;
  }
  if (!labels.ixml.empty()) info.tracks.clear();
  labels.read(info);
  if (info.tracks.empty()) info.tracks = before.tracks;
  return info.adm || info.tracks != before.tracks || info.content != before.content ||
         info.tags != before.tags;
}

// A JUNK chunk keeps the place of the ds64 chunk of RF64.
std::string write_wave_header(const AudioFormat& format, bool b_format,
                              std::optional<std::int64_t> data_bytes) {
  // Old programs know only the plain header, which says all there is to say of one or two channels.
  const bool extensible = format.channels > 2 || format.channel_mask != 0 || b_format;
  const std::string chunks =
      riff_chunk("fmt ", write_format(format, extensible, b_format)) +
      write_labels(format, b_format ? std::vector<TrackName>() : name_tracks(format), false);

  constexpr std::int64_t kSizesBytes = 28;
  const std::int64_t data = data_bytes.value_or(0);
  const std::int64_t riff = 4 + 8 + kSizesBytes + std::ssize(chunks) + 8 + data + data % 2;
  const bool rf64 = riff > format.max_riff_bytes;
  const std::string sizes =
      rf64 ? riff_chunk("ds64", store(riff, 8) + store(data, 8) +
                                    store(data / format.frame_bytes(), 8) + store(0, 4))
           : riff_chunk("JUNK", std::string(kSizesBytes, 0));
  const bool stated = data_bytes && !rf64;
  return (rf64 ? "RF64" : "RIFF") + store(stated ? riff : kUnknownSize, 4) + "WAVE" + sizes +
         chunks + "data" + store(stated ? data : kUnknownSize, 4);
}

std::string write_wave64_header(const AudioFormat& format, std::optional<std::int64_t> data_bytes) {
  // libsndfile takes the samples of any extensible Wave64 file for integers.
  const bool extensible = !format.floating() && (format.channels > 2 || format.channel_mask != 0);
  const std::string chunks = std::string("wave").append(kWave64Tail) +
                             wave64_chunk("fmt ", write_format(format, extensible, false)) +
                             write_labels(format, name_tracks(format), true) +
                             std::string("data").append(kWave64Tail);
  const std::uint64_t data = data_bytes ? *data_bytes : kMaxSize;
  return std::string(kWave64Riff) + store(kWave64HeaderBytes + chunks.size() + 8 + data, 8) +
         chunks + store(kWave64HeaderBytes + data, 8);
}

}  // namespace bearing
