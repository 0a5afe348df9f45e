#include "decoder/decoder.h"

#include <algorithm>

namespace bearing {

Decoder::Decoder(const StreamConfig& config, const std::shared_ptr<const Output>& output,
                 Controls& controls)
    : config_(config),
      scene_(config),
      playback_(config, output),
      controls_(&controls),
      hop_(static_cast<size_t>(config.framing.hop) * channels()) {}

Status Decoder::decode(Bytes packet) noexcept {
  skip(frames_ready());
  return scene_.decode(packet);
}

void Decoder::conceal() noexcept {
  skip(frames_ready());
  scene_.conceal();
}

int Decoder::frames_ready() const noexcept {
  return static_cast<int>(rendered_.unread()) / channels() +
         scene_.hops_ready() * config_.framing.hop;
}

int Decoder::read(std::span<float> interleaved) noexcept {
  const size_t frames = std::min<size_t>(interleaved.size() / channels(), frames_ready());
  rendered_.read(interleaved.first(frames * channels()),
                 [this](std::span<float> room) { return render_hop(room); });
  return static_cast<int>(frames);
}

void Decoder::skip(int frames) noexcept {
  rendered_.skip(static_cast<size_t>(std::min(frames, frames_ready())) * channels(),
                 [this](std::span<float> room) { return render_hop(room); });
}

void Decoder::reset() noexcept {
  scene_.reset();
  playback_.reset();
  rendered_ = {};
}

// Straight into `room`, if the hop fits.
std::span<const float> Decoder::render_hop(std::span<float> room) noexcept {
  const std::span<float> hop = room.size() >= hop_.size() ? room.first(hop_.size()) : hop_;
  playback_.set_listener(controls_->pose(), controls_->edit());
  last_hop_ = &scene_.next_hop();
  playback_.process(*last_hop_, hop);
  return hop;
}

}  // namespace bearing
