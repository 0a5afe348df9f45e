#include "tools/cli/play/player.h"

#include <algorithm>
#include <vector>

namespace bearing {
namespace {

constexpr int64_t kPieceFrames = Framing::low_delay().hop;

}  // namespace

Player::Player(const PlayerSettings& settings, PoseTrack track)
    : settings_(settings), track_(std::move(track)), tracker_(settings.tracker) {
  if (settings.osc_port) socket_.emplace(settings.osc_address, *settings.osc_port);
}

std::optional<int> Player::osc_port() const {
  return socket_ ? std::optional(socket_->port()) : std::nullopt;
}

bool Player::play(const Read& read, int channels, int64_t position, Controls& controls) {
  if (!card_ || card_->channels() != channels) {
    finish();
    card_.emplace(settings_.device, channels, settings_.latency_ms);
  }
  const OscHandler follow = [this](auto address, auto numbers) {
    tracker_.handle(address, numbers);
  };
  std::vector<float> buffer(kPieceFrames * channels);
  while (position < settings_.end) {
    const bool heard = position >= settings_.start;
    const int64_t wanted =
        std::min(kPieceFrames, (heard ? settings_.end : settings_.start) - position);
    if (socket_) socket_->receive(follow);
    controls.set_pose(
        tracker_.pose(track_.at(static_cast<double>(position + wanted) / kSampleRate)));
    const size_t frames = read(std::span(buffer).first(wanted * channels));
    if (frames == 0) return true;
    if (heard) card_->play(std::span(buffer).first(frames * channels));
    position += static_cast<int64_t>(frames);
  }
  return false;
}

void Player::finish() {
  if (card_) card_->drain();
}

}  // namespace bearing
