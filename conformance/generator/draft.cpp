#include "conformance/generator/draft.h"

#include <opus.h>

#include <memory>

#include "codec/format/packet.h"
#include "tools/lab/simulate/sounds.h"

namespace bearing::conformance {
namespace {

constexpr int kMaxOpusBytes = 4000;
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

}  // namespace

Buffer concatenate(const std::vector<Buffer>& parts) {
  Buffer whole;
  for (const Buffer& part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

Buffer DraftPacket::joined() const {
  Buffer packet = bytes;
  const std::vector<Bytes> parts(streams.begin(), streams.end());
  if (packet.empty()) join_packet(parts, metadata, packet, min_bytes);
  return packet;
}

Draft::Draft(const StreamConfig& stream_config, int packet_count, const Script& script)
    : config(stream_config),
      head(OpusHead::for_stream(config, kSampleRate)),
      end_trim(config.lag()) {
  for (int index = 0; index < packet_count; ++index) {
    packets.push_back({{.key = index == 0, .config = config}, script(index)});
    packets.back().streams.resize(config.streams());
  }
  for (int stream = 0; stream < config.streams(); ++stream) code_stream(stream, {});
  write_metadata();
}

void Draft::code_stream(int stream, const OpusSetup& setup, int first_packet) {
  const int channels = config.stream(stream).count;
  const int block = config.framing.block();
  const auto count = static_cast<int>(packets.size());
  const std::vector<float> samples = test_signal(stream, channels, count * block);
  const auto opus = make_opus(setup, channels);
  for (int index = first_packet; index < count; ++index) {
    const auto part = std::span(samples).subspan(index * block * channels, block * channels);
    packets[index].streams[stream] = encode_block(opus.get(), part, channels, setup.frame_samples);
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
