#include "decoder/packet_player.h"

#include <algorithm>

namespace bearing {

PacketPlayer::PacketPlayer(const StreamConfig& config, const std::shared_ptr<const Output>& output,
                           Controls& controls)
    : config_(config),
      decoder_(config, output, controls),
      rendered_(static_cast<size_t>(config.framing.hop) * channels()) {}

Status PacketPlayer::decode(Bytes packet) noexcept {
  skip(frames_ready());
  return decoder_.decode(packet);
}

void PacketPlayer::conceal() noexcept {
  skip(frames_ready());
  decoder_.conceal();
}

int PacketPlayer::frames_ready() const noexcept {
  return static_cast<int>(unread_.size()) / channels() +
         decoder_.hops_ready() * config_.framing.hop;
}

int PacketPlayer::read(std::span<float> interleaved) noexcept {
  const auto frames =
      static_cast<int>(std::min<size_t>(interleaved.size() / channels(), frames_ready()));
  for (auto out = interleaved.first(static_cast<size_t>(frames) * channels()); !out.empty();) {
    if (unread_.empty() && out.size() >= rendered_.size()) {
      decoder_.render_hop(out.first(rendered_.size()));
      out = out.subspan(rendered_.size());
      continue;
    }
    const std::span<const float> piece = take(out.size());
    std::copy(piece.begin(), piece.end(), out.begin());
    out = out.subspan(piece.size());
  }
  return frames;
}

void PacketPlayer::skip(int frames) noexcept {
  size_t samples = static_cast<size_t>(std::min(frames, frames_ready())) * channels();
  while (samples > 0) samples -= take(samples).size();
}

void PacketPlayer::reset() noexcept {
  decoder_.reset();
  unread_ = {};
}

std::span<const float> PacketPlayer::take(size_t max_samples) noexcept {
  if (unread_.empty()) {
    decoder_.render_hop(rendered_);
    unread_ = rendered_;
  }
  const std::span<const float> piece = unread_.first(std::min(max_samples, unread_.size()));
  unread_ = unread_.subspan(piece.size());
  return piece;
}

}  // namespace bearing
