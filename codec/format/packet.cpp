#include "codec/format/packet.h"

#include <opus.h>

#include <algorithm>
#include <iterator>

namespace bearing {
namespace {

constexpr size_t kMaxFrameBytes = 1275;
constexpr size_t kLongSize = 252;  // frame sizes from here on take two bytes
constexpr int kMore = 255;         // in a length, another byte follows

// The low bits of the TOC byte, and the fields of the count byte that follows code 3.
enum FramingCode : uint8_t { kOneFrame, kTwoEqual, kTwoUnequal, kCounted };
constexpr int kCodeMask = 3;
constexpr int kUnequalFlag = 0x80;
constexpr int kPaddedFlag = 0x40;
constexpr int kCountMask = 0x3f;

// An extension opens with its ID and a flag. Below kFirstLongId the flag is the payload's size.
// From there on it says that a length follows; without one the payload runs to the end.
constexpr int kPaddingId = 0;
constexpr int kSeparatorId = 1;
constexpr int kRepeatId = 2;
constexpr int kFirstLongId = 32;
constexpr uint8_t kFillerByte = kPaddingId << 1 | 1;
constexpr uint8_t kOursToEnd = kExtensionId << 1, kOursWithLength = kOursToEnd | 1;

size_t read_frame_size(ByteReader& in) noexcept {
  const size_t first = in.byte();
  return first < kLongSize ? first : first + 4 * static_cast<size_t>(in.byte());
}

// A run of kMore bytes, each worth `step`, and a last byte worth itself.
size_t read_length(ByteReader& in, size_t step) noexcept {
  size_t total = 0;
  int last = in.byte();
  for (; last == kMore; last = in.byte()) total += step;
  return total + last;
}

// Every stream but the last is self-delimited: it also states the size of its last frame.
bool read_stream(ByteReader& in, bool self_delimited, OpusFrames& stream) noexcept {
  stream.toc = in.byte();
  const int code = stream.toc & kCodeMask;
  bool unequal = code == kTwoUnequal;
  size_t padding = 0;
  stream.count = code == kOneFrame ? 1 : 2;
  if (code == kCounted) {
    const int flags = in.byte();
    stream.count = flags & kCountMask;
    unequal = (flags & kUnequalFlag) != 0;
    if ((flags & kPaddedFlag) != 0) padding = read_length(in, kMore - 1);
  }
  if (stream.count == 0 || stream.count > OpusFrames::kMaxCount) return false;

  std::array<size_t, OpusFrames::kMaxCount> sizes{};
  const int listed = unequal ? stream.count - 1 : 0;
  size_t known = padding;
  for (int i = 0; i < listed; ++i) known += sizes[i] = read_frame_size(in);
  size_t last = 0;
  if (self_delimited) {
    last = read_frame_size(in);
  } else {
    const size_t sharers = stream.count - listed;
    if (known > in.rest().size() || (in.rest().size() - known) % sharers != 0) return false;
    last = (in.rest().size() - known) / sharers;
  }
  for (int i = 0; i < stream.count; ++i) stream.frames[i] = in.take(i < listed ? sizes[i] : last);
  stream.padding = in.take(padding);
  return !in.overrun() && last <= kMaxFrameBytes;
}

// The bytes that hold `size` bytes of padding: its length, then itself.
constexpr size_t padding_field_bytes(size_t size) { return size + (size - 1) / (kMore - 1) + 1; }

// Writes a stream up to its padding. With `padding_field` bytes set aside for the padding and its
// length, returns how many are left for the padding.
template <class Out>
size_t write_stream(const OpusFrames& stream, bool self_delimited, size_t padding_field, Out& out) {
  const auto put = [&](size_t byte) { *out++ = static_cast<uint8_t>(byte); };
  const auto put_size = [&](size_t size) {
    const size_t first = size < kLongSize ? size : kLongSize + size % 4;
    put(first);
    if (size >= kLongSize) put((size - first) / 4);
  };
  const auto frames = std::span(stream.frames).first(stream.count);
  const bool unequal =
      std::ranges::any_of(frames, [&](Bytes frame) { return frame.size() != frames[0].size(); });
  const bool padded = padding_field > 0;

  FramingCode code = unequal ? kTwoUnequal : kTwoEqual;
  if (stream.count == 1) code = kOneFrame;
  if (stream.count > 2 || padded) code = kCounted;
  put((stream.toc & ~kCodeMask) | code);
  if (code == kCounted)
    put(stream.count | (unequal ? kUnequalFlag : 0) | (padded ? kPaddedFlag : 0));

  size_t padding = 0;
  if (padded) {
    const size_t steps = (padding_field - 1) / kMore;
    for (size_t i = 0; i < steps; ++i) put(kMore);
    put((padding_field - 1) % kMore);
    padding = padding_field - steps - 1;
  }
  if (unequal) {
    for (const Bytes frame : frames.first(frames.size() - 1)) put_size(frame.size());
  }
  if (self_delimited) put_size(frames.back().size());
  for (const Bytes frame : frames) out = std::ranges::copy(frame, out).out;
  return padding;
}

OpusFrames frames_of(Bytes plain_packet) {
  ByteReader in(plain_packet);
  OpusFrames stream;
  if (!read_stream(in, false, stream)) throw_error(describe(Status::bad_framing));
  return stream;
}

bool are_empty(const OpusFrames& stream) noexcept {
  return std::ranges::all_of(std::span(stream.frames).first(stream.count), &Bytes::empty);
}

// The first stream's padding ends with `extensions`, and is filled up before them to `min_bytes`.
void write_packet(std::span<const Bytes> streams, Bytes extensions, size_t min_bytes,
                  std::vector<uint8_t>& packet) {
  const auto write = [&](size_t padding_field) {
    packet.clear();
    auto out = std::back_inserter(packet);
    for (size_t i = 0; i < streams.size(); ++i) {
      const size_t padding = write_stream(frames_of(streams[i]), i + 1 < streams.size(),
                                          i == 0 ? padding_field : 0, out);
      if (i > 0) continue;
      packet.insert(packet.end(), padding - extensions.size(), kFillerByte);
      packet.insert(packet.end(), extensions.begin(), extensions.end());
    }
  };
  const size_t least_field = padding_field_bytes(extensions.size());
  write(least_field);
  if (packet.size() < min_bytes) write(least_field + min_bytes - packet.size());
}

struct Extension {
  int id;
  bool flag;
};

Extension read_opening(ByteReader& in) noexcept {
  const int opening = in.byte();
  return {opening >> 1, (opening & 1) != 0};
}

Bytes read_payload(ByteReader& in, Extension extension) noexcept {
  if (extension.id == kPaddingId || extension.id == kRepeatId) return {};
  if (extension.id < kFirstLongId) return in.take(extension.flag ? 1 : 0);
  return in.take(extension.flag ? read_length(in, kMore) : in.rest().size());
}

// Passes over the payloads that `extensions` have again in each of the later frames. With `to_end`
// the last long one has no length, so nothing can follow.
void skip_repeats(ByteReader& in, Bytes extensions, int frames, bool to_end) noexcept {
  for (int frame = 0; frame < frames; ++frame) {
    for (ByteReader repeated(extensions); !repeated.rest().empty();) {
      Extension extension = read_opening(repeated);
      read_payload(repeated, extension);
      if (extension.id >= kFirstLongId && to_end) extension.flag = false;
      if (extension.id > kRepeatId) read_payload(in, extension);
    }
  }
}

// The payload of the first extension with our ID. `in` reads the stream's padding.
Status read_extension(const OpusFrames& stream, ByteReader& in, Bytes& metadata) noexcept {
  Bytes since_mark = stream.padding;  // the last separator or repeat
  for (int frame = 0; !in.rest().empty();) {
    const Bytes repeatable = since_mark.first(since_mark.size() - in.rest().size());
    const Extension extension = read_opening(in);
    if (extension.id == kPaddingId && !extension.flag) break;
    const Bytes payload = read_payload(in, extension);
    if (extension.id == kExtensionId) {
      if (in.overrun()) return Status::truncated_metadata;
      metadata = payload;
      return Status::ok;
    }
    if (extension.id == kRepeatId) {
      skip_repeats(in, repeatable, stream.count - 1 - frame, !extension.flag);
      frame += extension.flag ? 0 : 1;
      since_mark = in.rest();
    } else if (extension.id == kSeparatorId && (payload.empty() || payload[0] > 0)) {
      frame += payload.empty() ? 1 : payload[0];
      since_mark = in.rest();
    }
  }
  return Status::no_metadata;
}

// The payloads of the two extensions of version 3.
bool read_both_extensions(const OpusFrames& outer, Bytes& metadata, Bytes& inner) noexcept {
  ByteReader padding(outer.padding);
  if (read_extension(outer, padding, metadata) != Status::ok) return false;
  const Extension next = read_opening(padding);
  inner = read_payload(padding, next);
  return next.id == kExtensionId && !padding.overrun();
}

}  // namespace

Bytes empty_packet(Framing framing, int channels) noexcept {
  constexpr uint8_t kCelt20Ms = 31 << 3, kStereo = 4;
  static constexpr std::array<uint8_t, 4> kPackets = {
      kCelt20Ms, kCelt20Ms | kStereo, kCelt20Ms | kTwoEqual, kCelt20Ms | kStereo | kTwoEqual};
  return Bytes(kPackets).subspan((framing == Framing::standard() ? 2 : 0) + channels - 1, 1);
}

void join_packet(std::span<const Bytes> streams, Bytes metadata, std::vector<uint8_t>& packet,
                 size_t min_bytes) {
  std::vector<uint8_t> extension = {kOursToEnd};
  std::ranges::copy(metadata, std::back_inserter(extension));
  write_packet(streams, extension, min_bytes, packet);
}

void join_plain_packet(Bytes mix, std::span<const Bytes> inner, Bytes metadata,
                       std::vector<uint8_t>& packet, size_t min_bytes) {
  std::vector<uint8_t> extensions = {kOursWithLength};
  auto out = std::back_inserter(extensions);
  std::fill_n(out, metadata.size() / kMore, kMore);
  extensions.push_back(metadata.size() % kMore);
  std::ranges::copy(metadata, out);
  extensions.push_back(kOursToEnd);
  for (const Bytes stream : inner) write_stream(frames_of(stream), true, 0, out);
  write_packet({&mix, 1}, extensions, min_bytes, packet);
}

size_t max_join_overhead(const StreamConfig& config, size_t metadata_bytes,
                         size_t packet_bytes) noexcept {
  // A stream that has two bytes for its size has at least kLongSize more.
  const size_t streams = config.streams();
  const size_t sizes = streams + std::min(streams, packet_bytes / kLongSize);
  const size_t count_byte = 1, openings = 2, mix_toc = 1;
  if (!config.is_plain_opus()) return sizes + padding_field_bytes(1 + metadata_bytes);
  const size_t lengths = (1 + metadata_bytes / kMore) + (1 + packet_bytes / kMore);
  return mix_toc + count_byte + openings + lengths + metadata_bytes + sizes;
}

bool has_sound(Bytes packet, int streams) noexcept {
  ByteReader in(packet);
  OpusFrames first;
  return read_stream(in, streams > 1, first) && !are_empty(first);
}

bool has_inner_packets(Bytes packet) noexcept {
  ByteReader in(packet);
  OpusFrames stream;
  Bytes metadata, payload;
  bool whole = read_stream(in, false, stream) && read_both_extensions(stream, metadata, payload);
  for (ByteReader inner(payload); whole && !inner.rest().empty();) {
    whole = read_stream(inner, true, stream);
  }
  return whole;
}

Status find_metadata(Bytes packet, int streams, Bytes& metadata) noexcept {
  ByteReader in(packet);
  OpusFrames first;
  if (!read_stream(in, streams > 1, first)) return Status::bad_framing;
  ByteReader padding(first.padding);
  return read_extension(first, padding, metadata);
}

PacketSplitter::PacketSplitter(const StreamConfig& config)
    : config_(config),
      streams_(config.widest().streams()),
      plain_(2 + OpusFrames::kMaxCount * (2 + kMaxFrameBytes)) {}

Status PacketSplitter::split(Bytes packet) noexcept {
  metadata_ = {};
  count_ = 0;
  if (config_.is_plain_opus()) return split_plain(packet);
  ByteReader in(packet);
  for (OpusFrames& stream : streams_) {
    const Status status = take(in, &stream != &streams_.back(), stream);
    if (status != Status::ok) return status;
  }
  count_ = config_.streams();
  ByteReader padding(streams_[0].padding);
  return read_extension(streams_[0], padding, metadata_);
}

Status PacketSplitter::take(ByteReader& in, bool self_delimited,
                            OpusFrames& stream) const noexcept {
  if (!read_stream(in, self_delimited, stream)) return Status::bad_framing;
  const int frames = stream.count * opus_packet_get_samples_per_frame(&stream.toc, kSampleRate);
  return frames == config_.framing.block() ? Status::ok : Status::bad_duration;
}

// A mix that is no stereo pair is of no use to the scene, so the first inner stream replaces it.
Status PacketSplitter::split_plain(Bytes packet) noexcept {
  ByteReader in(packet);
  if (const Status status = take(in, false, streams_[0]); status != Status::ok) return status;
  Bytes payload;
  if (!read_both_extensions(streams_[0], metadata_, payload)) return Status::no_slots;

  ByteReader inner(payload);
  for (count_ = config_.stereo ? 1 : 0; !inner.rest().empty(); ++count_) {
    OpusFrames stream;
    if (const Status status = take(inner, true, stream); status != Status::ok) return status;
    if (count_ == std::ssize(streams_)) {
      ++count_;
      return Status::bad_framing;
    }
    streams_[count_] = stream;
  }
  return Status::ok;
}

bool PacketSplitter::is_empty(int stream) const noexcept { return are_empty(streams_[stream]); }

Bytes PacketSplitter::plain_packet(int stream) noexcept {
  uint8_t* end = plain_.data();
  write_stream(streams_[stream], false, 0, end);
  return {plain_.data(), end};
}

}  // namespace bearing
