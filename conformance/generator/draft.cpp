#include "conformance/generator/draft.h"

#include <opus.h>

#include <memory>

#include "codec/format/packet.h"
#include "tools/lab/simulate/sounds.h"

namespace bearing::conformance {
namespace {

constexpr int kMaxOpusBytes = 4000;
constexpr int kMixSound = kMaxSlots + 1;  // no Opus stream has it
constexpr float kNoiseRms = 0.08f, kToneRms = 0.05f;

// Noise reaches every band. The tone tells the channels apart.
std::vector<float> test_signal(int stream, int channels, int frames) {
  std::vector<float> samples(static_cast<std::size_t>(frames) * channels);
  for (int channel = 0; channel < channels; ++channel) {
    const int voice = 2 * stream + channel;
    const auto noise = sim::synthesize(sim::Sound::noise, frames, voice + 1);
    const auto pink = sim::synthesize(sim::Sound::pink, frames, voice + 101);
    const auto tone = sim::synthesize(sim::Sound::tone, frames, 0, 330 + 170.0f * voice);
    for (int i = 0; i < frames; ++i) {
      samples[i * channels + channel] = kNoiseRms * (noise[i] + pink[i]) / 2 + kToneRms * tone[i];
    }
  }
  return samples;
}

auto make_opus(const OpusSetup& setup, int channels) {
  const bool celt = setup.mode == OpusSetup::Mode::celt;
  const int application = celt ? OPUS_APPLICATION_RESTRICTED_LOWDELAY : OPUS_APPLICATION_VOIP;
  std::unique_ptr<OpusEncoder, decltype(&opus_encoder_destroy)> opus(
      opus_encoder_create(kSampleRate, channels, application, nullptr), opus_encoder_destroy);
  const int bandwidth =
      setup.mode == OpusSetup::Mode::silk ? OPUS_BANDWIDTH_WIDEBAND : OPUS_BANDWIDTH_FULLBAND;
  opus_encoder_ctl(opus.get(), OPUS_SET_BITRATE(setup.bitrate * channels));
  opus_encoder_ctl(opus.get(), OPUS_SET_VBR(setup.cbr ? 0 : 1));
  opus_encoder_ctl(opus.get(), OPUS_SET_BANDWIDTH(bandwidth));
  if (!celt) opus_encoder_ctl(opus.get(), OPUS_SET_SIGNAL(OPUS_SIGNAL_VOICE));
  return opus;
}

int checked(int result) {
  if (result < 0) throw Error(std::string("libopus failed: ") + opus_strerror(result));
  return result;
}

Buffer encode_block(OpusEncoder* opus, std::span<const float> samples, int channels,
                    int frame_samples) {
  const std::unique_ptr<OpusRepacketizer, decltype(&opus_repacketizer_destroy)> joiner(
      opus_repacketizer_create(), opus_repacketizer_destroy);
  std::vector<Buffer> frames;  // the repacketizer points into them
  for (; !samples.empty(); samples = samples.subspan(frame_samples * channels)) {
    Buffer& frame = frames.emplace_back(kMaxOpusBytes);
    const int size = checked(
        opus_encode_float(opus, samples.data(), frame_samples, frame.data(), kMaxOpusBytes));
    checked(opus_repacketizer_cat(joiner.get(), frame.data(), size));
  }
  Buffer packet(kMaxOpusBytes);
  packet.resize(checked(opus_repacketizer_out(joiner.get(), packet.data(), kMaxOpusBytes)));
  return packet;
}

// The packets from `first_packet` on, from a new Opus encoder.
std::vector<Buffer> encode_sound(int sound, int channels, const OpusSetup& setup, int block,
                                 int first_packet, int count) {
  const std::vector<float> samples = test_signal(sound, channels, count * block);
  const auto opus = make_opus(setup, channels);
  std::vector<Buffer> packets;
  for (int index = first_packet; index < count; ++index) {
    const auto part = std::span(samples).subspan(index * block * channels, block * channels);
    packets.push_back(encode_block(opus.get(), part, channels, setup.frame_samples));
  }
  return packets;
}

}  // namespace

Buffer concatenate(const std::vector<Buffer>& parts) {
  Buffer whole;
  for (const Buffer& part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

Buffer with_length(const Buffer& payload) {
  return concatenate({{kExtensionId << 1 | 1},
                      Buffer(payload.size() / 255, 255),
                      {static_cast<std::uint8_t>(payload.size() % 255)},
                      payload});
}

Buffer DraftPacket::joined() const {
  if (!bytes.empty()) return bytes;
  Buffer packet;
  const std::vector<Bytes> parts(streams.begin(), streams.end());
  if (mix.empty()) {
    join_packet(parts, metadata, packet, min_bytes);
  } else if (header.config.stereo) {
    join_plain_packet(parts[0], std::span(parts).subspan(1), metadata, packet, min_bytes);
  } else {
    join_plain_packet(mix, parts, metadata, packet, min_bytes);
  }
  return packet;
}

Buffer DraftPacket::inner_packets() const {
  Buffer packet;
  join_plain_packet(mix, std::vector<Bytes>(streams.begin(), streams.end()), metadata, packet);
  Bytes found;
  if (find_metadata(packet, 1, found) != Status::ok) throw Error("a packet lost its metadata");
  return {packet.begin() + (found.data() + found.size() + 1 - packet.data()), packet.end()};
}

// A lone stream of version 2 has the same framing, with one byte and the metadata as its padding.
void DraftPacket::set_padding(const Buffer& padding) {
  join_packet(std::vector<Bytes>{mix}, Buffer(padding.size() - 1), bytes);
  std::ranges::copy(padding, bytes.end() - std::ssize(padding));
}

Draft::Draft(const StreamConfig& stream_config, int packet_count, const Script& script)
    : config(stream_config),
      head(OpusHead::for_stream(config, kSampleRate)),
      end_trim(config.lag()) {
  for (int index = 0; index < packet_count; ++index) {
    packets.push_back({{.key = index == 0, .config = config}, script(index)});
    packets.back().streams.resize(config.streams());
    const Bytes silence = empty_packet(config.framing, 2);
    if (config.is_plain_opus()) packets.back().mix.assign(silence.begin(), silence.end());
  }
  for (int stream = 0; stream < config.streams(); ++stream) code_stream(stream, {});
  write_metadata();
}

void Draft::code_stream(int stream, const OpusSetup& setup, int first_packet) {
  int index = first_packet;
  for (Buffer& coded : encode_sound(stream, config.stream(stream).count, setup,
                                    config.framing.block(), index, std::ssize(packets))) {
    std::vector<Buffer>& streams = packets[index++].streams;
    if (stream < std::ssize(streams)) streams[stream] = std::move(coded);
  }
}

void Draft::code_mix(const OpusSetup& setup, int channels, int first_packet) {
  int index = first_packet;
  for (Buffer& coded : encode_sound(kMixSound, channels, setup, config.framing.block(), index,
                                    std::ssize(packets))) {
    packets[index++].mix = std::move(coded);
  }
}

void Draft::write_metadata() {
  MetadataWriter writer;
  for (DraftPacket& packet : packets) {
    const Bytes bytes = writer.write(packet.header, packet.parameters);
    packet.metadata.assign(bytes.begin(), bytes.end());
  }
}

void Draft::make_key(std::initializer_list<int> indices) {
  for (const int index : indices) packets[index].header.key = true;
  write_metadata();
}

Pages Draft::pages() const {
  Pages pages;
  OggWriter writer(head, {}, paging,
                   [&pages](Bytes page) { pages.emplace_back(page.begin(), page.end()); });
  std::int64_t position = origin;
  for (const DraftPacket& packet : packets) {
    const bool last = &packet == &packets.back();
    position += config.framing.block() - (last ? end_trim : 0);
    writer.write(packet.joined(), position, packet.header.key, last);
  }
  return pages;
}

Fields& Fields::header(const PacketHeader& header) {
  writes_.emplace_back([header](BitWriter& out) { write_header(out, header); });
  return *this;
}

Fields& Fields::u(int bits, int value) {
  writes_.emplace_back([=](BitWriter& out) { out.write(value, bits); });
  return *this;
}

Fields& Fields::field(const std::function<void(FieldWriter&)>& write) {
  writes_.emplace_back([write, version = version_](BitWriter& bits) {
    FieldWriter out(bits, version);
    write(out);
  });
  return *this;
}

Fields& Fields::code(Code code, int symbol) {
  return field([=](FieldWriter& out) { out.symbol(code, symbol); });
}

Fields& Fields::number(Code code, int value) {
  return field([=](FieldWriter& out) { out.number(code, value); });
}

Fields& Fields::signed_number(Code code, int value) {
  return field([=](FieldWriter& out) { out.signed_number(code, value); });
}

Fields& Fields::pair(Code code, int first, int second) {
  return field([=](FieldWriter& out) { out.pair(code, first, second); });
}

Fields& Fields::keep_bands(int count) {
  for (int band = 0; band < count; ++band) code(Code::band_mode, 0).code(Code::ambience, 0);
  return *this;
}

Buffer Fields::bytes() const {
  Buffer buffer(8 * writes_.size());  // no field is longer
  BitWriter out(buffer);
  for (const auto& write : writes_) write(out);
  buffer.resize(out.bytes().size());
  return buffer;
}

}  // namespace bearing::conformance
