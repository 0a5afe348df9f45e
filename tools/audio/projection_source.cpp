// Ogg Opus of mapping family 3: Ambisonics behind a mixing matrix (RFC 8486 section 3.2).
#include <opus_projection.h>

#include <algorithm>
#include <cmath>

#include "codec/base/framing.h"
#include "tools/audio/audio_source.h"
#include "tools/audio/fields.h"
#include "tools/audio/ogg_packets.h"
#include "tools/audio/xiph_header.h"

namespace bearing {
namespace {

constexpr int kMaxPacketFrames = kSampleRate * 120 / 1000;
constexpr std::size_t kMatrixOffset = 21;

bool is_projection_head(std::string_view packet) {
  return packet.starts_with("OpusHead") && load_field(packet, 18, 1, false) == 3;
}

class ProjectionSource final : public AudioSource {
 public:
  explicit ProjectionSource(InputFile& file) : file_(file), packets_(file) {
    if (!packets_.next()) file.fail("a damaged Ogg Opus file: no header");
    info.channels = static_cast<int>(load_field(packets_.bytes(), 9, 1, false));
    info.rate_hz = kSampleRate;
    check_limits(file, info.channels, info.rate_hz);
    decoded_.resize(std::size_t{kMaxPacketFrames} * info.channels);
    open_link();
    read_xiph_header(file, info);
  }

  std::size_t read(std::span<float> samples) override {
    while (ready_.empty() && packets_.next()) {
      if (packets_.packet().b_o_s != 0) {
        open_link();
      } else if (packets_.packet().packetno > 1) {
        decode();
      }
    }
    if ((damaged_ || packets_.damaged()) && warnings.empty()) {
      warnings.emplace_back("the file is damaged or cut short");
    }
    const std::size_t frames = std::min(samples.size(), ready_.size()) / info.channels;
    std::ranges::transform(ready_.first(frames * info.channels), samples.begin(),
                           [this](float sample) { return gain_ * sample; });
    ready_ = ready_.subspan(frames * info.channels);
    return frames;
  }

 private:
  void open_link() {
    std::string head(packets_.bytes());
    const auto field = [&](std::size_t offset, std::size_t size) {
      return static_cast<int>(load_field(head, offset, size, false));
    };
    if (!is_projection_head(head) || field(9, 1) != info.channels) {
      file_.fail("it joins streams that differ in channels or kind");
    }
    const int streams = field(19, 1), coupled = field(20, 1);
    const int matrix_bytes = 2 * info.channels * (streams + coupled);
    decoder_.reset();
    if (streams > 0 && head.size() >= kMatrixOffset + matrix_bytes) {
      decoder_.reset(opus_projection_decoder_create(
          kSampleRate, info.channels, streams, coupled,
          reinterpret_cast<unsigned char*>(&head[kMatrixOffset]), matrix_bytes, nullptr));
    }
    if (!decoder_) file_.fail("its Opus header has a damaged or unsupported mixing matrix");
    gain_ =
        std::pow(10.0f, static_cast<float>(static_cast<std::int16_t>(field(16, 2))) / (20 * 256));
    skip_ = field(10, 2);
    position_ = 0;
  }

  void decode() {
    const ogg_packet& packet = packets_.packet();
    int frames = packet.bytes == 0
                     ? 0
                     : opus_projection_decode_float(decoder_.get(), packet.packet,
                                                    static_cast<opus_int32>(packet.bytes),
                                                    decoded_.data(), kMaxPacketFrames, 0);
    damaged_ |= frames <= 0;
    frames = std::max(frames, 0);
    std::int64_t end = frames;
    if (packet.e_o_s != 0 && packet.granulepos >= 0) {
      end = std::clamp<std::int64_t>(packet.granulepos - position_, 0, frames);
    }
    constexpr std::int64_t kMaxPosition = std::int64_t{1} << 60;
    position_ = std::min<std::int64_t>(
        packet.granulepos >= 0 ? packet.granulepos : position_ + frames, kMaxPosition);
    const std::int64_t first = std::min(skip_, end);
    skip_ -= first;
    ready_ = std::span(decoded_).subspan(first * info.channels, (end - first) * info.channels);
  }

  InputFile& file_;
  OggPackets packets_;
  std::unique_ptr<OpusProjectionDecoder, void (*)(OpusProjectionDecoder*)> decoder_{
      nullptr, opus_projection_decoder_destroy};
  float gain_ = 1;
  std::int64_t skip_ = 0, position_ = 0;
  std::vector<float> decoded_;
  std::span<const float> ready_;
  bool damaged_ = false;
};

}  // namespace

std::unique_ptr<AudioSource> open_projection_source(InputFile& file) {
  constexpr std::size_t kSegmentsOffset = 26;
  const std::string page = file.peek(0, kSegmentsOffset + 1);
  if (!page.starts_with("OggS")) return nullptr;
  const auto body = kSegmentsOffset + 1 + load_field(page, kSegmentsOffset, 1, false);
  if (!is_projection_head(file.peek(static_cast<std::int64_t>(body), kMatrixOffset)))
    return nullptr;
  file.make_seekable();
  return std::make_unique<ProjectionSource>(file);
}

}  // namespace bearing
