#include "decoder/scene/scene_decoder.h"

#include <opus.h>

#include <algorithm>

#include "codec/base/denormals.h"
#include "codec/format/grid.h"

namespace bearing {
namespace {

// No input that an encoder accepts comes near this, but a crafted CELT frame can reach infinity.
constexpr float kMaxTransportSample = 1024;

// Until the first key packet, the first slot is played from the front. Taken as the omni, a beam
// would come out too loud by a factor of order + 1.
BlockParameters start_parameters() noexcept {
  BlockParameters block;
  for (BandParameters& band : block.bands) {
    band.count = 1;
    band[0].beam = nearest_beam({1, 0, 0});
  }
  return block;
}

float bounded(float sample) { return std::abs(sample) <= kMaxTransportSample ? sample : 0; }

}  // namespace

SceneDecoder::SceneDecoder(const StreamConfig& config)
    : config_(config),
      splitter_(config),
      metadata_(config),
      parameters_(start_parameters()),
      stream_samples_(2 * static_cast<std::size_t>(config.framing.block())),
      transport_(static_cast<std::size_t>(config.framing.block()) * config.channels()),
      upmixer_(config) {
  const auto add_stream = [this](int first_channel, int channels) {
    OpusDecoder* opus = opus_decoder_create(kSampleRate, channels, nullptr);
    if (opus == nullptr) throw_out_of_memory();
    streams_.push_back({{opus, {}}, first_channel, channels});
  };
  if (config.scene.head_locked) add_stream(config.slots, 2);
  for (int slot = 0; slot < config.slots; ++slot) add_stream(slot, 1);
}

Status SceneDecoder::decode(Bytes packet) noexcept {
  const FlushDenormals guard;
  const Status framing = splitter_.split(packet);
  if (framing != Status::ok && framing != Status::no_metadata) {
    conceal();
    return framing;
  }
  Status status = metadata_.read(splitter_.metadata());
  if (status == Status::ok) parameters_ = metadata_.parameters();
  for (int index = 0; index < std::ssize(streams_); ++index) {
    if (const Status audio = decode_stream(index); status == Status::ok) status = audio;
  }
  upmixer_.push(parameters_, transport_);
  return status;
}

void SceneDecoder::conceal() noexcept {
  const FlushDenormals guard;
  metadata_.reset();
  for (Stream& stream : streams_) conceal_stream(stream);
  upmixer_.push(parameters_, transport_);
}

void SceneDecoder::reset() noexcept {
  metadata_.reset();
  parameters_ = start_parameters();
  for (Stream& stream : streams_) silence_stream(stream);
  upmixer_.reset();
}

Status SceneDecoder::decode_stream(int index) noexcept {
  Stream& stream = streams_[index];
  if (splitter_.is_empty(index)) {
    silence_stream(stream);
    return Status::ok;
  }
  const Bytes packet = splitter_.plain_packet(index);
  const int block = config_.framing.block();
  if (opus_decode_float(stream.opus.get(), packet.data(), static_cast<opus_int32>(packet.size()),
                        stream_samples_.data(), block, 0) != block) {
    conceal_stream(stream);
    return Status::bad_audio;
  }
  stream.idle = false;
  store(stream);
  return Status::ok;
}

void SceneDecoder::conceal_stream(Stream& stream) noexcept {
  if (stream.idle) return;
  const int block = config_.framing.block();
  if (opus_decode_float(stream.opus.get(), nullptr, 0, stream_samples_.data(), block, 0) != block) {
    return silence_stream(stream);
  }
  store(stream);
}

void SceneDecoder::silence_stream(Stream& stream) noexcept {
  if (stream.idle) return;
  stream.idle = true;
  opus_decoder_ctl(stream.opus.get(), OPUS_RESET_STATE);
  std::ranges::fill(stream_samples_, 0.0f);
  store(stream);
}

void SceneDecoder::store(const Stream& stream) noexcept {
  const int width = config_.channels();
  for (int channel = 0; channel < stream.channels; ++channel) {
    const float* in = &stream_samples_[channel];
    float* out = &transport_[stream.first_channel + channel];
    for (std::ptrdiff_t i = 0; i < config_.framing.block(); ++i) {
      out[i * width] = bounded(in[i * stream.channels]);
    }
  }
}

void SceneDecoder::Stream::Destroy::operator()(OpusDecoder* decoder) const noexcept {
  opus_decoder_destroy(decoder);
}

}  // namespace bearing
