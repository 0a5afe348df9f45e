#include "tools/video/sound_decoder.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>

#include "tools/audio/audio_source.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr double kSettlingS = 0.5;

// A gap comes at once. Less than this is the jitter of times, and what adds up to it is the drift
// of a recorder's clock, which silence would only turn into dropouts.
constexpr double kShortestGapS = 0.02;

template <class Sample>
void interleave(const AVFrame& frame, bool planar, std::span<float> out) {
  const int channels = frame.ch_layout.nb_channels;
  constexpr float kScale =
      std::is_integral_v<Sample> ? 1.0 / (1ULL << (8 * sizeof(Sample) - 1)) : 1;
  constexpr float kZero = std::is_unsigned_v<Sample> ? 1 : 0;
  const std::ptrdiff_t step = planar ? 1 : channels;
  for (int channel = 0; channel < channels; ++channel) {
    const auto* in = reinterpret_cast<const Sample*>(frame.extended_data[planar ? channel : 0]) +
                     (planar ? 0 : channel);
    for (int i = 0; i < frame.nb_samples; ++i) {
      out[i * channels + channel] = static_cast<float>(in[i * step]) * kScale - kZero;
    }
  }
}

void convert(const AVFrame& frame, std::vector<float>& out) {
  const auto format = static_cast<AVSampleFormat>(frame.format);
  const AVSampleFormat packed = AV(av_get_packed_sample_fmt)(format);
  const auto from = packed == AV_SAMPLE_FMT_U8    ? interleave<std::uint8_t>
                    : packed == AV_SAMPLE_FMT_S16 ? interleave<std::int16_t>
                    : packed == AV_SAMPLE_FMT_S32 ? interleave<std::int32_t>
                    : packed == AV_SAMPLE_FMT_S64 ? interleave<std::int64_t>
                    : packed == AV_SAMPLE_FMT_DBL ? interleave<double>
                                                  : interleave<float>;
  out.resize(static_cast<std::size_t>(frame.nb_samples) * frame.ch_layout.nb_channels);
  from(frame, format != packed, out);
}

AVCodecID codec_of(const SampleForm& form) {
  const auto either = [&](AVCodecID little, AVCodecID big) {
    return form.big_endian ? big : little;
  };
  if (form.coding == SampleForm::Coding::floating) {
    return form.bytes == 4 ? either(AV_CODEC_ID_PCM_F32LE, AV_CODEC_ID_PCM_F32BE)
                           : either(AV_CODEC_ID_PCM_F64LE, AV_CODEC_ID_PCM_F64BE);
  }
  return form.bytes == 1   ? AV_CODEC_ID_PCM_S8
         : form.bytes == 2 ? either(AV_CODEC_ID_PCM_S16LE, AV_CODEC_ID_PCM_S16BE)
         : form.bytes == 3 ? either(AV_CODEC_ID_PCM_S24LE, AV_CODEC_ID_PCM_S24BE)
         : form.bytes == 4 ? either(AV_CODEC_ID_PCM_S32LE, AV_CODEC_ID_PCM_S32BE)
                           : either(AV_CODEC_ID_PCM_S64LE, AV_CODEC_ID_PCM_S64BE);
}

// libavformat has no name for a codec that is new to it.
std::string describe_codec(const AVStream& stream, const std::string& entry_type) {
  if (entry_type == "apac") return "Apple's positional audio, APAC";
  const bool known = stream.codecpar->codec_id != AV_CODEC_ID_NONE || entry_type.empty();
  return known ? av::codec_name(stream) : "of the type " + in_quotes(printable(entry_type));
}

}  // namespace

SoundDecoder::SoundDecoder(SoundTrack& track)
    : track_(track), frame_(av::own(AV(av_frame_alloc)())) {
  open_codec();
  const InputFile& file = track.demuxer().file();
  if (!receive_frame()) file.fail(damage_.empty() ? "its audio track is empty" : damage_);
  decoded_channels_ = frame_->ch_layout.nb_channels;
  rate_hz_ = frame_->sample_rate;
  check_limits(file, decoded_channels_, rate_hz_);

  channels_ =
      matrix_.empty() ? decoded_channels_ : static_cast<int>(matrix_.size()) / decoded_channels_;
  take_frame();
}

void SoundDecoder::open_codec() {
  const AVStream& stream = *track_.facts().stream;
  AVCodecParameters& parameters = *stream.codecpar;
  const mp4::SoundEntry& entry = track_.entry();
  if (entry.pcm) {
    parameters.codec_id = codec_of(*entry.pcm);
    if (entry.rate_hz > 0) parameters.sample_rate = entry.rate_hz;
    if (entry.pcm->low_aligned) gain_ = std::ldexp(1.0f, 8 * entry.pcm->padding_bytes);
  }
  const AVCodec* codec = AV(avcodec_find_decoder)(parameters.codec_id);
  if (codec == nullptr) {
    track_.demuxer().file().fail("there is no decoder for " +
                                 (track_.name().empty() ? "its sound" : track_.name()) +
                                 ", which is " + describe_codec(stream, entry.type));
  }
  if (const std::optional<OpusHead>& head = track_.facts().opus_head; head && head->family == 3) {
    unwrap_projection(*head, parameters);
  }
  codec_ = av::own(AV(avcodec_alloc_context3)(codec));
  const av::Complaint complaint(codec_.get());
  int result = AV(avcodec_parameters_to_context)(codec_.get(), &parameters);
  codec_->flags2 |= AV_CODEC_FLAG2_SKIP_MANUAL;
  if (codec->id == AV_CODEC_ID_FLAC || codec->id == AV_CODEC_ID_WAVPACK) {
    codec_->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
  }
  if (result >= 0) result = AV(avcodec_open2)(codec_.get(), codec, nullptr);
  if (result < 0) fail(complaint.cause(result));
}

// libavcodec does not know mapping family 3 (RFC 8486 section 3.2). It is given the streams as
// plain channels, and the matrix that follows the stream counts is applied here.
void SoundDecoder::unwrap_projection(const OpusHead& head, AVCodecParameters& codec) {
  constexpr std::size_t kChannelsOffset = 9, kMatrixOffset = 21;
  const int decoded = head.streams + head.coupled_streams;
  ByteReader in({codec.extradata, codec.extradata + codec.extradata_size});
  matrix_.resize(static_cast<std::size_t>(decoded) * in.take(kMatrixOffset)[kChannelsOffset]);
  for (float& gain : matrix_) gain = static_cast<int16_t>(in.little_endian(2)) / 32768.0f;
  if (in.overrun() || decoded > UINT8_MAX) fail("the Opus header has no whole matrix");

  OpusHead plain = head;
  plain.family = 255;
  plain.mapping.resize(decoded);
  std::iota(plain.mapping.begin(), plain.mapping.end(), 0);
  av::set_extradata(write_opus_head(plain), codec);
}

bool SoundDecoder::receive_frame() {
  constexpr int kMostFailures = 100;  // with no new packet to blame
  for (int failures = 0;;) {
    const av::Complaint complaint(codec_.get());
    int result = AV(avcodec_receive_frame)(codec_.get(), frame_.get());
    if (result == AVERROR_EOF) return false;
    if (result == 0) {
      if (channels_ == 0 ||
          (frame_->ch_layout.nb_channels == decoded_channels_ && frame_->sample_rate == rate_hz_)) {
        return true;
      }
      note_damage("its channels or its rate change");
    }
    if (result == AVERROR(EAGAIN)) {
      packet_ = track_.read();
      if (packet_ && packet_->size == 0) continue;
      result = AV(avcodec_send_packet)(codec_.get(), packet_.get());
    }
    if (result < 0) note_damage(complaint.cause(result));
    if (result < 0 && !packet_ && ++failures == kMostFailures) return false;
  }
}

// Silence takes the place of what damage has cost, however little.
void SoundDecoder::place(const AVPacket& packet) {
  const std::int64_t stated = track_.position_of(packet, rate_hz_).value_or(start_ + drift_);
  const std::int64_t step = stated - start_ - drift_;
  const double least_gap_s = std::exchange(after_damage_, false) ? 0.001 : kShortestGapS;
  if (!std::exchange(placed_, true)) {
    start_ = stated;
  } else if (std::min(step, stated - start_) > kLongestPauseS * rate_hz_) {
    note_damage("its clock jumps by " + std::to_string(step / rate_hz_) + " s, which are left out");
  } else if (static_cast<double>(std::min(step, stated - start_)) > least_gap_s * rate_hz_) {
    start_ += step;
  }
  drift_ = stated - start_;
}

void SoundDecoder::take_frame() {
  start_ = end();
  if (const av::Packet packet = std::move(packet_)) {
    place(*packet);
    frame_->nb_samples -= std::min(av::end_trim(*packet), frame_->nb_samples);
  }
  if (matrix_.empty()) {
    convert(*frame_, samples_);
    for (float& sample : samples_) sample *= gain_;
    return;
  }

  convert(*frame_, decoded_);
  samples_.assign(static_cast<std::size_t>(frame_->nb_samples) * channels_, 0);
  for (std::size_t i = 0; i < decoded_.size(); ++i) {
    const float* gains = &matrix_[i % decoded_channels_ * channels_];
    float* out = &samples_[i / decoded_channels_ * channels_];
    for (int channel = 0; channel < channels_; ++channel)
      out[channel] += gains[channel] * decoded_[i];
  }
}

// FFmpeg's bits are those of a WAV file, as far as that has any.
std::uint32_t SoundDecoder::channel_mask() const {
  const AVChannelLayout& layout = codec_->ch_layout;
  return layout.order == AV_CHANNEL_ORDER_NATIVE ? static_cast<std::uint32_t>(layout.u.mask) : 0;
}

bool SoundDecoder::has_cut_channel() const {
  return (codec_->codec_descriptor->props & AV_CODEC_PROP_LOSSLESS) == 0 &&
         (channel_mask() & AV_CH_LOW_FREQUENCY) != 0;
}

bool SoundDecoder::next() {
  if (!receive_frame()) return false;
  take_frame();
  return true;
}

void SoundDecoder::seek(std::int64_t position) {
  track_.seek(static_cast<double>(position) / rate_hz_ - kSettlingS);
  AV(avcodec_flush_buffers)(codec_.get());
  samples_.clear();
  start_ = position;
  drift_ = 0;
  placed_ = false;
}

void SoundDecoder::note_damage(const std::string& cause) {
  after_damage_ = true;
  if (!damage_.empty()) return;
  const double time_s = channels_ > 0 ? static_cast<double>(end()) / rate_hz_ : 0;
  damage_ = "its sound is damaged at " + format_number(std::max(time_s, 0.0), 3) + " s: " + cause;
}

void SoundDecoder::fail(const std::string& cause) const {
  track_.demuxer().file().fail("its sound cannot be decoded: " + cause);
}

}  // namespace bearing
