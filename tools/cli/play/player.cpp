#include "tools/cli/play/player.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace bearing {
namespace {

constexpr int64_t kPieceFrames = Framing::low_delay().hop;

}  // namespace

Player::Player(const PlayerSettings& settings, PoseTrack track)
    : settings_(settings), track_(std::move(track)), tracker_(settings.tracker, settings.warn) {
  if (!settings.osc_port) return;
  socket_.emplace(settings.osc_address, *settings.osc_port);
  settings.note("listening for OSC on " + settings.osc_address + " port " +
                std::to_string(socket_->port()));
}

void Player::open(int channels) {
  finish();
  const Feed feed{channels, settings_.channel_mask, settings_.outputs};
  chain_ = std::make_unique<Chain>(channels, open_sound_card(settings_.card, feed, settings_.warn));
  if (channels > 2) settings_.note("playing to " + chain_->card->description());
}

bool Player::play(const Read& read, int channels, int64_t position, Controls& controls) {
  if (!chain_ || chain_->channels != channels) open(channels);
  std::vector<float> buffer(kPieceFrames * channels);
  for (position_ = position; position_ < settings_.end;) {
    const bool heard = position_ >= settings_.start;
    const int64_t wanted =
        std::min(kPieceFrames, (heard ? settings_.end : settings_.start) - position_);
    if (socket_) socket_->receive([this](std::span<char> packet) { tracker_.receive(packet); });
    controls.set_pose(
        tracker_.pose(track_.at(static_cast<double>(position_ + wanted) / kSampleRate)));
    const size_t frames = read(std::span(buffer).first(wanted * channels));
    if (frames == 0) return true;
    if (heard) {
      const std::span resampled = chain_->resampler.process({buffer.data(), frames * channels});
      chain_->card->play(chain_->limiter.process(resampled));
    }
    position_ += static_cast<int64_t>(frames);
  }
  return false;
}

void Player::finish() {
  const std::unique_ptr<Chain> chain = std::move(chain_);
  if (!chain) return;
  chain->card->play(chain->limiter.process(chain->resampler.finish()));
  chain->card->play(chain->limiter.finish());
  chain->card->drain();
  if (const float depth_db = chain->limiter.deepest_db(); depth_db >= 0.1f) {
    settings_.warn("the limiter took up to " + format_number(depth_db, 1) +
                   " dB off the peaks; lower the level by " +
                   format_number(std::ceil(depth_db), 0) + " dB with --gain");
  }
}

}  // namespace bearing
