#include "tools/audio/xiph_header.h"

#include <algorithm>
#include <array>

#include "tools/audio/broadcast.h"
#include "tools/audio/labels.h"
#include "tools/audio/ogg_packets.h"
#include "tools/audio/pcm_header.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::string_view kOpusHead = "OpusHead", kOpusTags = "OpusTags";
constexpr std::string_view kVorbisComments = "\3vorbis";

// The loudspeakers for each count of channels, in FLAC (RFC 9639 section 9.1.3) and in Vorbis
// (RFC 7845 section 5.1.1.2). Two or four channels are too often something else.
constexpr std::array<std::uint32_t, 9> kFlacMasks = {0, 0, 0, 0x7, 0, 0x37, 0x3F, 0x70F, 0x63F};
constexpr std::array<std::string_view, 9> kVorbisOrders = {"",
                                                           "",
                                                           "",
                                                           "L C R",
                                                           "",
                                                           "L C R Ls Rs",
                                                           "L C R Ls Rs LFE",
                                                           "L C R Ls Rs Cs LFE",
                                                           "L C R Lss Rss Lrs Rrs LFE"};

std::string_view take_text(std::string_view& bytes) {
  const std::size_t size = load_field(bytes, 0, 4, false);
  bytes.remove_prefix(std::min<std::size_t>(4, bytes.size()));
  const std::string_view text = bytes.substr(0, size);
  bytes.remove_prefix(text.size());
  return text;
}

// A vendor, a count, and the comments.
void read_comments(std::string_view bytes, AudioInfo& info) {
  take_text(bytes);
  std::size_t count = std::min<std::size_t>(load_field(bytes, 0, 4, false), kMaxChunks);
  bytes.remove_prefix(std::min<std::size_t>(4, bytes.size()));
  for (; count > 0 && !bytes.empty(); --count) {
    const TagLine tag(take_text(bytes));
    add_comment(tag.name, tag.value.substr(0, kMaxChunkBytes), info);
  }
}

// `flac --keep-foreign-metadata` stores each chunk of a WAV file in an application block.
void read_flac(InputFile& file, AudioInfo& info) {
  constexpr int kApplication = 2, kComments = 4, kLast = 0x80;
  constexpr std::size_t kChunkStart = 12;
  std::string ixml, bext, comments;
  std::int64_t offset = 4;
  for (int count = 0; count < kMaxChunks; ++count) {
    const std::string start = file.peek(offset, 4 + kChunkStart);
    if (start.size() < 4) break;
    const int kind = static_cast<std::uint8_t>(start[0]);
    const std::size_t size = load_field(start, 1, 3, true);
    const auto chunk = [&](std::string_view id) {
      return (kind & ~kLast) == kApplication && size > kChunkStart && start.substr(4, 8) == id;
    };
    const auto chunk_body = [&] {
      return file.peek(offset + 4 + std::int64_t{kChunkStart},
                       std::min<std::size_t>(size - kChunkStart, kMaxChunkBytes));
    };
    if ((kind & ~kLast) == kComments && comments.empty()) comments = file.peek(offset + 4, size);
    if (chunk("riffiXML")) ixml = chunk_body();
    if (chunk("riffbext")) bext = chunk_body();
    if ((kind & kLast) != 0) break;
    offset += 4 + static_cast<std::int64_t>(size);
  }
  read_ixml(ixml, info);
  read_bext(bext, info);
  read_comments(comments, info);
  const bool masked = lower_case(comments).find("_channel_mask=") != std::string::npos;
  if (!masked && info.channels < std::ssize(kFlacMasks))
    label_mask(kFlacMasks[info.channels], info);
}

// One, two and four loudspeakers have the same order in Vorbis as in WAV.
bool order_differs(int channels) { return channels == 3 || (channels >= 5 && channels <= 8); }

void label_surround(bool bass_only, AudioInfo& info) {
  info.surround = bass_only ? Surround::bass_only : Surround::reordered;
  const std::vector<std::string_view> names = split(kVorbisOrders[info.channels], ' ');
  label_channels({{names.begin(), names.end()}, "its coding", true}, info);
}

void read_opus(const std::string& head, std::string_view tags, AudioInfo& info) {
  const std::uint64_t family = load_field(head, 18, 1, false);
  if (family == 2 || family == 3) label(Content::ambix, "the Opus mapping family", info);
  if (family == 1 && order_differs(info.channels)) label_surround(info.channels >= 6, info);
  if (tags.starts_with(kOpusTags)) read_comments(tags.substr(kOpusTags.size()), info);
  // A timecode from a WAV file counts at that file's rate.
  const std::uint64_t rate_hz = load_field(head, 12, 4, false);
  if (rate_hz >= kMinRateHz && rate_hz <= kMaxRateHz) {
    info.tags = retimed(info.tags, static_cast<int>(rate_hz), info.rate_hz, 0);
  }
}

// libsndfile and SoX hand the channels to Vorbis as they come. All others reorder them.
void read_vorbis(std::string_view comments, AudioInfo& info) {
  const bool as_they_came = comments.find("ENCODER=libsndfile") != std::string_view::npos ||
                            comments.find("Processed by SoX") != std::string_view::npos;
  if (order_differs(info.channels) && !as_they_came) label_surround(info.channels == 6, info);
  read_comments(comments.substr(kVorbisComments.size()), info);
}

}  // namespace

void read_xiph_header(InputFile& file, AudioInfo& info) {
  const std::string magic = file.peek(0, 4);
  if (magic == "fLaC") return read_flac(file, info);
  OggPackets packets(file);
  if (magic != "OggS" || !packets.next()) return;
  const std::string head(packets.bytes());
  const std::string_view second = packets.next() ? packets.bytes() : "";
  if (head.starts_with(kOpusHead)) read_opus(head, second, info);
  if (second.starts_with(kVorbisComments)) read_vorbis(second, info);
}

void refuse_bearing_stream(InputFile& file) {
  constexpr std::string_view kOurTags{"OpusTags\7\0\0\0bearing", 19};
  const std::string start = file.peek(0, 1024);
  if (start.starts_with("OggS") && start.find(kOurTags) != std::string::npos) {
    file.fail("it is a bearing stream, not a recording; decode it first");
  }
}

}  // namespace bearing
