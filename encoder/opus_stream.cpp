#include "encoder/opus_stream.h"

#include <opus.h>

#include <algorithm>
#include <limits>
#include <new>
#include <string>

#include "codec/base/error.h"

namespace bearing {
namespace {

constexpr int kFrameSamples = 960;
constexpr int kMostFrameBytes = 640;  // for each channel; CELT has no use for more

int bandwidth_code(int bandwidth_hz) {
  if (bandwidth_hz <= 4000) return OPUS_BANDWIDTH_NARROWBAND;
  if (bandwidth_hz <= 8000) return OPUS_BANDWIDTH_WIDEBAND;
  return bandwidth_hz <= 12000 ? OPUS_BANDWIDTH_SUPERWIDEBAND : OPUS_BANDWIDTH_FULLBAND;
}

bool is_silent(std::span<const float> samples) {
  return std::ranges::all_of(samples, [](float sample) { return sample == 0; });
}

}  // namespace

OpusStream::OpusStream(Framing framing, int first_channel, int channels, bool thorough)
    : framing_(framing),
      first_channel_(first_channel),
      channels_(channels),
      opus_(opus_encoder_create(kSampleRate, channels, OPUS_APPLICATION_RESTRICTED_LOWDELAY,
                                nullptr)),
      samples_(static_cast<std::size_t>(framing.block()) * channels),
      packet_(usable_bytes(std::numeric_limits<int>::max())) {
  if (!opus_) throw std::bad_alloc();
  opus_encoder_ctl(opus_.get(), OPUS_SET_COMPLEXITY(thorough ? 10 : 6));
  opus_encoder_ctl(opus_.get(), OPUS_SET_VBR(0));
  opus_encoder_ctl(opus_.get(), OPUS_SET_FORCE_CHANNELS(channels));
}

void OpusStream::load(std::span<const float> transport) noexcept {
  const std::size_t frames = framing_.block();
  const std::size_t width = transport.size() / frames;
  for (int channel = 0; channel < channels_; ++channel) {
    for (std::size_t i = 0; i < frames; ++i) {
      samples_[i * channels_ + channel] = transport[i * width + first_channel_ + channel];
    }
  }
  const bool idle = ended_silent_ && is_silent(samples_);
  // A decoder resets on empty frames too.
  if (idle && !idle_) opus_encoder_ctl(opus_.get(), OPUS_RESET_STATE);
  idle_ = idle;
  ended_silent_ = is_silent(std::span(samples_).last(std::size_t{kOpusDelay} * channels_));
}

int OpusStream::usable_bytes(int bytes) const noexcept {
  const int frames = framing_.block() / kFrameSamples;
  return 1 + frames * std::min((bytes - 1) / frames, std::min(kMostFrameBytes * channels_, 1275));
}

Bytes OpusStream::encode(int bytes, int bandwidth_hz) {
  if (idle_) {
    constexpr int kFullBandCelt20Ms = 31 << 3;
    packet_[0] =
        kFullBandCelt20Ms | (channels_ == 2 ? 4 : 0) | (framing_.block() / kFrameSamples - 1);
    return Bytes(packet_).first(1);
  }
  opus_encoder_ctl(opus_.get(), OPUS_SET_BITRATE(bytes * 8 * kSampleRate / framing_.block()));
  opus_encoder_ctl(opus_.get(), OPUS_SET_BANDWIDTH(bandwidth_code(bandwidth_hz)));
  const int size =
      opus_encode_float(opus_.get(), samples_.data(), framing_.block(), packet_.data(), bytes);
  if (size < 0) throw Error(std::string("libopus failed: ") + opus_strerror(size));
  return Bytes(packet_).first(size);
}

void OpusStream::Destroy::operator()(OpusEncoder* encoder) const noexcept {
  opus_encoder_destroy(encoder);
}

}  // namespace bearing
