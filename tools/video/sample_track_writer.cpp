#include <algorithm>
#include <cmath>

#include "tools/audio/audio_format.h"
#include "tools/video/muxer.h"

namespace bearing {
namespace {

constexpr std::int64_t kBitratePerChannel = 128000;  // video sites code it once more
constexpr int kPcmFramesPerPacket = 1024;

struct Coding {
  const char* encoder;
  AVSampleFormat samples;
  std::uint64_t channel_mask;  // 0: the channels are no loudspeakers
  int opus_family = -1;
};

// The layouts that both AAC and Opus have. Neither tells side from back loudspeakers below 7.1.
std::uint64_t common_layout(std::uint64_t mask) {
  if (mask == AV_CH_LAYOUT_5POINT0) return AV_CH_LAYOUT_5POINT0_BACK;
  if (mask == AV_CH_LAYOUT_5POINT1) return AV_CH_LAYOUT_5POINT1_BACK;
  const bool common = mask == AV_CH_LAYOUT_MONO || mask == AV_CH_LAYOUT_STEREO ||
                      mask == AV_CH_LAYOUT_5POINT0_BACK || mask == AV_CH_LAYOUT_5POINT1_BACK ||
                      mask == AV_CH_LAYOUT_7POINT1;
  return common ? mask : 0;
}

Coding coding_for(const OutputFile& file, Container container, const AudioFormat& audio) {
  if (container == Container::mov || (container == Container::matroska && audio.samples)) {
    const SampleFormat samples = audio.samples.value_or(SampleFormat::s24);
    if (samples == SampleFormat::s16) return {"pcm_s16le", AV_SAMPLE_FMT_S16, audio.channel_mask};
    if (samples == SampleFormat::s24) return {"pcm_s24le", AV_SAMPLE_FMT_S32, audio.channel_mask};
    return {"pcm_f32le", AV_SAMPLE_FMT_FLT, audio.channel_mask};
  }
  if (audio.samples)
    file.fail(describe(container) + " holds no PCM; --format is for .mov and .mkv");
  const std::uint64_t layout = common_layout(audio.channel_mask);
  const bool ambix = audio.convention == Convention::ambix;
  if (container == Container::mp4) {
    // First order travels as 4.0, which has no LFE channel to lose its treble.
    if (ambix && audio.channels == 4) return {"aac", AV_SAMPLE_FMT_FLTP, AV_CH_LAYOUT_4POINT0};
    if (layout != 0) return {"aac", AV_SAMPLE_FMT_FLTP, layout};
  }
  if (audio.rate_hz != kSampleRate) file.fail("its sound is Opus, which has no rate but 48000 Hz");
  const int of_layout = layout == 0 ? 255 : audio.channels > 2 ? 1 : 0;
  return {"libopus", AV_SAMPLE_FMT_FLT, layout, ambix ? 2 : of_layout};
}

// To `kBits` bits, at the top of the integer.
template <class Integer, int kBits>
void quantize(std::span<const float> samples, std::uint8_t* bytes) {
  constexpr float kFullScale = 1 << (kBits - 1);
  constexpr int kStep = 1 << (8 * sizeof(Integer) - kBits);
  std::ranges::transform(samples, reinterpret_cast<Integer*>(bytes), [&](float sample) {
    return kStep * std::lrint(std::clamp(sample * kFullScale, -kFullScale, kFullScale - 1));
  });
}

void fill(std::span<const float> samples, AVFrame& frame) {
  if (frame.format == AV_SAMPLE_FMT_S16) return quantize<std::int16_t, 16>(samples, frame.data[0]);
  if (frame.format == AV_SAMPLE_FMT_S32) return quantize<std::int32_t, 24>(samples, frame.data[0]);
  const std::size_t planes = frame.format == AV_SAMPLE_FMT_FLTP ? frame.ch_layout.nb_channels : 1;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    reinterpret_cast<float*>(frame.extended_data[i % planes])[i / planes] = samples[i];
  }
}

}  // namespace

struct SampleTrackWriter::State {
  State(OutputFile& output, const ContainerFormat& format, const AudioFormat& audio)
      : file(output), muxer(output, format), channels(audio.channels) {
    const Coding coding = coding_for(file, format.container, audio);
    const AVCodec* encoder = AV(avcodec_find_encoder_by_name)(coding.encoder);
    if (encoder == nullptr) file.fail(std::string("libavcodec has no encoder ") + coding.encoder);
    codec = av::own(AV(avcodec_alloc_context3)(encoder));
    codec->sample_fmt = coding.samples;
    codec->sample_rate = audio.rate_hz;
    codec->time_base = {1, audio.rate_hz};
    codec->bit_rate = kBitratePerChannel * channels;
    codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
    codec->ch_layout.nb_channels = channels;
    if (coding.channel_mask != 0)
      AV(av_channel_layout_from_mask)(&codec->ch_layout, coding.channel_mask);
    if (coding.opus_family >= 0) {
      AV(av_opt_set_int)(codec->priv_data, "mapping_family", coding.opus_family, 0);
    }
    // Tools that keep only a band's energy would turn directions.
    if (encoder->id == AV_CODEC_ID_AAC) {
      for (const char* tool : {"aac_pns", "aac_is"})
        AV(av_opt_set_int)(codec->priv_data, tool, 0, 0);
    }
    const av::Complaint complaint(codec.get());
    check(AV(avcodec_open2)(codec.get(), encoder, nullptr), complaint);
    check(AV(avcodec_parameters_from_context)(&muxer.sound(), codec.get()), complaint);
    muxer.mark();
    muxer.start(audio.convention);
  }

  void check(int result, const av::Complaint& complaint) const {
    if (result < 0) file.fail("cannot code the sound: " + complaint.cause(result));
  }

  [[nodiscard]] std::size_t packet_samples() const {
    return channels * (codec->frame_size > 0 ? codec->frame_size : kPcmFramesPerPacket);
  }

  // No samples end the stream.
  void encode(std::span<const float> samples) {
    const av::Complaint complaint(codec.get());
    av::Owned<AVFrame> frame;
    if (!samples.empty()) {
      frame = av::own(AV(av_frame_alloc)());
      frame->format = codec->sample_fmt;
      frame->ch_layout = codec->ch_layout;
      frame->nb_samples = static_cast<int>(samples.size()) / channels;
      frame->pts = std::exchange(position, position + frame->nb_samples);
      check(AV(av_frame_get_buffer)(frame.get(), 0), complaint);
      fill(samples, *frame);
    }
    int result = AV(avcodec_send_frame)(codec.get(), frame.get());
    const av::Packet packet = av::own(AV(av_packet_alloc)());
    while (result == 0 && (result = AV(avcodec_receive_packet)(codec.get(), packet.get())) == 0) {
      muxer.write(*packet);
    }
    if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) check(result, complaint);
  }

  OutputFile& file;
  Muxer muxer;
  int channels;
  av::Owned<AVCodecContext> codec;
  std::vector<float> waiting;  // less than a packet
  std::int64_t position = 0;
};

SampleTrackWriter::SampleTrackWriter(OutputFile& file, const ContainerFormat& format,
                                     const AudioFormat& audio)
    : state_(std::make_unique<State>(file, format, audio)) {}

SampleTrackWriter::~SampleTrackWriter() = default;

bool SampleTrackWriter::clips() const {
  const AVSampleFormat format = state_->codec->sample_fmt;
  return format == AV_SAMPLE_FMT_S16 || format == AV_SAMPLE_FMT_S32;
}

void SampleTrackWriter::write(std::span<const float> samples) {
  std::vector<float>& waiting = state_->waiting;
  while (!samples.empty()) {
    const auto piece =
        samples.first(std::min(samples.size(), state_->packet_samples() - waiting.size()));
    waiting.insert(waiting.end(), piece.begin(), piece.end());
    samples = samples.subspan(piece.size());
    if (waiting.size() < state_->packet_samples()) return;
    state_->encode(waiting);
    waiting.clear();
  }
}

std::vector<std::string> SampleTrackWriter::finish() {
  if (!state_->waiting.empty()) state_->encode(state_->waiting);
  state_->encode({});
  return state_->muxer.finish();
}

}  // namespace bearing
