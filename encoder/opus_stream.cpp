#include "encoder/opus_stream.h"

#include <opus.h>

#include <algorithm>
#include <array>
#include <limits>
#include <new>
#include <string>
#include <utility>

#include "codec/base/error.h"
#include "codec/format/packet.h"

namespace bearing {
namespace {

constexpr int kFrameSamples = 960;
constexpr int kMostFrameBytes = 640;  // for each channel; CELT has no use for more
constexpr int kFreshFrameBytes = 16;  // for each channel, that levels without prediction need
constexpr int kLeastOneFrameBytes = 3, kLeastTwoFrameBytes = 13;
constexpr int kComplexity = 6;  // below 5, libopus misses onsets and smears them
constexpr int kThoroughComplexity = 10;
constexpr int kExpectedLossPercent = 10;

// Given a rate below 32 kb/s, libopus narrows a stereo image. So a mix is coded at a variable rate
// that is so many times too high, and held to its size by the limit on the packet. That limit
// then has to allow for the sizes of unequal frames.
constexpr int kRateExcess = 3;
constexpr int kLeastMixBitrate = 48000;
constexpr int kSizeBytes = 2;

int bandwidth_code(int bandwidth_hz) {
  if (bandwidth_hz <= 4000) return OPUS_BANDWIDTH_NARROWBAND;
  if (bandwidth_hz <= 8000) return OPUS_BANDWIDTH_WIDEBAND;
  return bandwidth_hz <= 12000 ? OPUS_BANDWIDTH_SUPERWIDEBAND : OPUS_BANDWIDTH_FULLBAND;
}

bool is_silent(std::span<const float> samples) {
  return std::ranges::all_of(samples, [](float sample) { return sample == 0; });
}

}  // namespace

OpusStream::OpusStream(Framing framing, StreamChannels channels, Use use)
    : framing_(framing),
      first_channel_(channels.first),
      channels_(channels.count),
      opus_(opus_encoder_create(kSampleRate, channels_, OPUS_APPLICATION_RESTRICTED_LOWDELAY,
                                nullptr)),
      samples_(static_cast<std::size_t>(framing.block()) * channels_),
      packet_(usable_bytes(std::numeric_limits<int>::max()) + kSizeBytes),
      is_mix_(use.is_mix) {
  if (!opus_) throw std::bad_alloc();
  opus_encoder_ctl(opus_.get(),
                   OPUS_SET_COMPLEXITY(use.thorough ? kThoroughComplexity : kComplexity));
  opus_encoder_ctl(opus_.get(), OPUS_SET_VBR(is_mix_ ? 1 : 0));
  opus_encoder_ctl(opus_.get(), OPUS_SET_VBR_CONSTRAINT(1));
  opus_encoder_ctl(opus_.get(), OPUS_SET_PHASE_INVERSION_DISABLED(is_mix_ ? 1 : 0));
  opus_encoder_ctl(opus_.get(), OPUS_SET_FORCE_CHANNELS(channels_));
  // That turns off CELT's pitch filter, which clicks when concealment cuts it short.
  if (use.lossy) opus_encoder_ctl(opus_.get(), OPUS_SET_PACKET_LOSS_PERC(kExpectedLossPercent));
}

void OpusStream::load(std::span<const float> transport) noexcept {
  const std::size_t frames = framing_.block();
  const std::size_t width = transport.size() / frames;
  for (int channel = 0; channel < channels_; ++channel) {
    for (std::size_t i = 0; i < frames; ++i) {
      samples_[i * channels_ + channel] = transport[i * width + first_channel_ + channel];
    }
  }
  silent_ = ended_silent_ && is_silent(samples_);
  ended_silent_ = is_silent(std::span(samples_).last(std::size_t{kOpusDelay} * channels_));
}

int OpusStream::usable_bytes(int bytes) const noexcept {
  const int frames = framing_.block() / kFrameSamples;
  return 1 + frames * std::min((bytes - 1) / frames, std::min(kMostFrameBytes * channels_, 1275));
}

int OpusStream::least_bytes() const noexcept {
  if (framing_.block() == kFrameSamples) return kLeastOneFrameBytes;
  return kLeastTwoFrameBytes - (is_mix_ ? kSizeBytes : 0);
}

int OpusStream::wanted_bytes() const noexcept {
  return asleep_ && !silent_ ? 1 + kFreshFrameBytes * channels_ * framing_.block() / kFrameSamples
                             : least_bytes();
}

Bytes OpusStream::encode(int bytes, int bandwidth_hz, bool afresh) {
  if (idle() || bytes < least_bytes()) {
    asleep_ = true;  // as the decoder will be
    return empty_packet(framing_, channels_);
  }
  const bool has_room = bytes >= wanted_bytes();
  int bitrate = bytes * 8 * kSampleRate / framing_.block();
  if (is_mix_) {
    bitrate = std::max(kRateExcess * bitrate, kLeastMixBitrate);
    if (framing_.block() > kFrameSamples) bytes += kSizeBytes;
  }
  opus_encoder_ctl(opus_.get(), OPUS_SET_BITRATE(bitrate));
  opus_encoder_ctl(opus_.get(), OPUS_SET_BANDWIDTH(bandwidth_code(bandwidth_hz)));
  opus_encoder_ctl(opus_.get(),
                   OPUS_SET_PREDICTION_DISABLED((asleep_ && has_room) || afresh ? 1 : 0));
  if (std::exchange(asleep_, false)) wake(has_room);
  return run_opus(samples_, bytes);
}

// A new CELT encoder assumes a moderate level, and lets it fall only so fast: a quiet sound would
// start with a burst. So it is shown silence first. The decoder is not, and needs a packet whose
// levels stand alone, which takes room.
void OpusStream::wake(bool from_silence) {
  static constexpr std::array<float, 2 * kFrameSamples> kSilence{};
  opus_encoder_ctl(opus_.get(), OPUS_RESET_STATE);
  if (from_silence) run_opus(std::span(kSilence).first(kFrameSamples * channels_), 16);
}

Bytes OpusStream::run_opus(std::span<const float> samples, int bytes) {
  const int size =
      opus_encode_float(opus_.get(), samples.data(), static_cast<int>(samples.size()) / channels_,
                        packet_.data(), bytes);
  if (size < 0) throw Error(std::string("libopus failed: ") + opus_strerror(size));
  return Bytes(packet_).first(size);
}

void OpusStream::Destroy::operator()(OpusEncoder* encoder) const noexcept {
  opus_encoder_destroy(encoder);
}

}  // namespace bearing
