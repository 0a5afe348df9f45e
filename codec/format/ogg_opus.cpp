#include "codec/format/ogg_opus.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "codec/base/error.h"

namespace bearing {
namespace {

constexpr std::string_view kHeadMagic = "OpusHead";
constexpr std::string_view kTagsMagic = "OpusTags";
constexpr std::string_view kVendor = "bearing";
constexpr int kHeadVersion = 1;
constexpr int kLastCompatibleHeadVersion = 15;
constexpr int kLoudspeakerFamily = 1;
constexpr int kDiscreteFamily = 255;

void put(std::vector<uint8_t>& out, uint32_t value, int bytes) {
  for (int i = 0; i < bytes; ++i) out.push_back(static_cast<uint8_t>(value >> 8 * i));
}

void put_text(std::vector<uint8_t>& out, std::string_view text) {
  put(out, text.size(), 4);
  out.insert(out.end(), text.begin(), text.end());
}

std::string take_text(ByteReader& in, size_t size) {
  const Bytes text = in.take(size);
  return {text.begin(), text.end()};
}

bool is_tag_name(std::string_view name) {
  return !name.empty() &&
         std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '}' && c != '='; });
}

}  // namespace

OpusHead OpusHead::for_stream(const StreamConfig& config, int input_rate) {
  OpusHead head{.pre_skip = config.framing.pre_skip() - config.lag(),
                .input_rate = static_cast<uint32_t>(input_rate),
                .coupled_streams = 1,
                .mapping = {0, 1}};
  if (config.is_plain_opus()) return head;
  head.family = config.stereo ? kLoudspeakerFamily : kDiscreteFamily;
  head.streams = config.streams();
  head.coupled_streams = config.coupled_streams();
  if (config.stereo) return head;
  // Opus numbers the channels of coupled streams first.
  head.mapping.resize(config.channels());
  for (int channel = 0; channel < config.channels(); ++channel) {
    head.mapping[channel] = (channel + 2 * head.coupled_streams) % config.channels();
  }
  return head;
}

bool OpusHead::carries(const StreamConfig& config) const {
  const OpusHead needed = for_stream(config, kSampleRate);
  return family == needed.family && streams == needed.streams &&
         coupled_streams == needed.coupled_streams && mapping == needed.mapping;
}

float OpusHead::gain() const {
  return std::pow(10.0f, static_cast<float>(gain_q8_db) / (20 * 256));
}

bool is_opus_head(Bytes packet) noexcept {
  return std::ranges::equal(ByteReader(packet).take(kHeadMagic.size()), kHeadMagic);
}

bool is_opus_tags(Bytes packet) noexcept {
  return std::ranges::equal(ByteReader(packet).take(kTagsMagic.size()), kTagsMagic);
}

std::vector<uint8_t> write_opus_head(const OpusHead& head) {
  std::vector<uint8_t> out(kHeadMagic.begin(), kHeadMagic.end());
  put(out, kHeadVersion, 1);
  put(out, head.mapping.size(), 1);
  put(out, head.pre_skip, 2);
  put(out, head.input_rate, 4);
  put(out, head.gain_q8_db, 2);
  put(out, head.family, 1);
  if (head.family != 0) {
    put(out, head.streams, 1);
    put(out, head.coupled_streams, 1);
    out.insert(out.end(), head.mapping.begin(), head.mapping.end());
  }
  return out;
}

std::optional<OpusHead> read_opus_head(Bytes packet) {
  if (!is_opus_head(packet)) return std::nullopt;
  ByteReader in(packet.subspan(kHeadMagic.size()));
  if (in.byte() > kLastCompatibleHeadVersion) return std::nullopt;
  OpusHead head;
  const int channels = in.byte();
  head.pre_skip = static_cast<int>(in.little_endian(2));
  head.input_rate = in.little_endian(4);
  head.gain_q8_db = static_cast<int16_t>(in.little_endian(2));
  head.family = in.byte();
  if (head.family == 0) {
    head.coupled_streams = channels > 1 ? 1 : 0;
    for (int channel = 0; channel < channels; ++channel) head.mapping.push_back(channel);
  } else {
    head.streams = in.byte();
    head.coupled_streams = in.byte();
    const Bytes mapping = in.take(channels);
    head.mapping.assign(mapping.begin(), mapping.end());
  }
  if (in.overrun() || channels == 0 || head.streams == 0) return std::nullopt;
  return head;
}

std::vector<uint8_t> write_opus_tags(const Tags& tags) {
  std::vector<uint8_t> out(kTagsMagic.begin(), kTagsMagic.end());
  put_text(out, kVendor);
  put(out, tags.size(), 4);
  for (const Tag& tag : tags) {
    if (!is_tag_name(tag.name)) {
      throw_error("tag \"" + tag.name + "\": a name is printable ASCII without '='");
    }
    put_text(out, tag.name + '=' + tag.value);
  }
  return out;
}

std::optional<Tags> read_opus_tags(Bytes packet) {
  if (!is_opus_tags(packet)) return std::nullopt;
  ByteReader in(packet.subspan(kTagsMagic.size()));
  in.take(in.little_endian(4));  // the vendor
  Tags tags;
  for (uint32_t left = in.little_endian(4); left > 0 && !in.overrun(); --left) {
    const std::string comment = take_text(in, in.little_endian(4));
    const size_t equals = comment.find('=');
    std::string name = comment.substr(0, equals);
    if (equals == std::string::npos || !is_tag_name(name)) continue;
    for (char& c : name) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    tags.push_back({name, comment.substr(equals + 1)});
  }
  if (in.overrun()) return std::nullopt;
  return tags;
}

}  // namespace bearing
