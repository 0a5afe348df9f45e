#include "encoder/opus_stream.h"

#include <opus.h>

#include <algorithm>
#include <array>
#include <new>
#include <string>

#include "codec/base/error.h"
#include "codec/format/packet.h"

namespace bearing {
namespace {

constexpr int kFrameSamples = 960;
constexpr int kMostFrameBytes = 1275;
constexpr int kFreshFrameBytes = 16;  // for each channel, that levels without prediction need
constexpr int kLeastOneFrameBytes = 3, kLeastTwoFrameBytes = 11;
constexpr int kComplexity = 6;  // below 5, libopus misses onsets and smears them
constexpr int kThoroughComplexity = 10;
constexpr int kExpectedLossPercent = 10;

// At a low rate libopus narrows a stereo image, and moves no bits to the bands with peaks. So it is
// told of a variable rate that is far too high, and held to its size by the limit on the packet.
constexpr int kRateExcess = 3;
constexpr int kLeastToldBitrate = 48000;

int bandwidth_code(int bandwidth_hz) {
  if (bandwidth_hz <= 4000) return OPUS_BANDWIDTH_NARROWBAND;
  if (bandwidth_hz <= 8000) return OPUS_BANDWIDTH_WIDEBAND;
  return bandwidth_hz <= 12000 ? OPUS_BANDWIDTH_SUPERWIDEBAND : OPUS_BANDWIDTH_FULLBAND;
}

int checked(int result) {
  if (result < 0) throw Error(std::string("libopus failed: ") + opus_strerror(result));
  return result;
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
      joiner_(opus_repacketizer_create()),
      samples_(static_cast<std::size_t>(framing.block()) * channels_),
      frames_(framing.block() / kFrameSamples * (1 + kMostFrameBytes)),
      packet_(frames_.size() + 1),
      is_mix_(use.is_mix) {
  if (!opus_ || !joiner_) throw std::bad_alloc();
  opus_encoder_ctl(opus_.get(),
                   OPUS_SET_COMPLEXITY(use.thorough ? kThoroughComplexity : kComplexity));
  opus_encoder_ctl(opus_.get(), OPUS_SET_VBR(1));
  opus_encoder_ctl(opus_.get(), OPUS_SET_VBR_CONSTRAINT(is_mix_ ? 1 : 0));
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

int OpusStream::least_bytes() const noexcept {
  return framing_.block() == kFrameSamples ? kLeastOneFrameBytes : kLeastTwoFrameBytes;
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
  opus_encoder_ctl(opus_.get(), OPUS_SET_BANDWIDTH(bandwidth_code(bandwidth_hz)));
  if (asleep_) {
    const bool has_room = bytes >= wanted_bytes();
    wake(has_room);
    afresh = afresh || has_room;
    asleep_ = false;
  }

  // Frame by frame, since without prediction a frame also loses CELT's pitch filter.
  const int frames = framing_.block() / kFrameSamples;
  const std::size_t size = 1 + (bytes - 1) / frames;
  opus_repacketizer_init(joiner_.get());
  for (int frame = 0; frame < frames; ++frame) {
    const Bytes coded =
        encode_frame(&samples_[frame * samples_.size() / frames], afresh && frame == 0,
                     std::span(frames_).subspan(frame * size, size));
    checked(opus_repacketizer_cat(joiner_.get(), coded.data(), static_cast<int>(coded.size())));
  }
  return Bytes(packet_).first(checked(
      opus_repacketizer_out(joiner_.get(), packet_.data(), static_cast<int>(packet_.size()))));
}

// A new CELT encoder assumes a moderate level, and lets it fall only so fast: a quiet sound would
// start with a burst. So it is shown silence first. The decoder is not, and needs a packet whose
// levels stand alone, which takes room.
void OpusStream::wake(bool from_silence) {
  static constexpr std::array<float, 2 * kFrameSamples> kSilence{};
  opus_encoder_ctl(opus_.get(), OPUS_RESET_STATE);
  if (from_silence) encode_frame(kSilence.data(), true, std::span(frames_).first(kFreshFrameBytes));
}

Bytes OpusStream::encode_frame(const float* samples, bool afresh, std::span<std::uint8_t> out) {
  const int bytes = static_cast<int>(out.size());
  const int bitrate = bytes * 8 * (kSampleRate / kFrameSamples);
  opus_encoder_ctl(opus_.get(),
                   OPUS_SET_BITRATE(std::max(kRateExcess * bitrate, kLeastToldBitrate)));
  opus_encoder_ctl(opus_.get(), OPUS_SET_PREDICTION_DISABLED(afresh ? 1 : 0));
  return out.first(
      checked(opus_encode_float(opus_.get(), samples, kFrameSamples, out.data(), bytes)));
}

void OpusStream::Destroy::operator()(OpusRepacketizer* joiner) const noexcept {
  opus_repacketizer_destroy(joiner);
}

void OpusStream::Destroy::operator()(OpusEncoder* encoder) const noexcept {
  opus_encoder_destroy(encoder);
}

}  // namespace bearing
