#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>

#include "decoder/render/controls.h"
#include "tools/audio/convert/resampler.h"
#include "tools/cli/play/head_tracker.h"
#include "tools/cli/play/limiter.h"
#include "tools/cli/play/sound_card.h"
#include "tools/load/pose_track.h"
#include "tools/system/udp_socket.h"

namespace bearing {

struct PlayerSettings {
  CardSettings card{};
  std::uint32_t channel_mask = 0;
  std::vector<int> outputs{};  // of the card, from 0, if the user has chosen them
  int64_t start = 0, end = std::numeric_limits<int64_t>::max();  // the frames that are heard
  std::optional<int> osc_port{};
  std::string osc_address = "127.0.0.1";
  TrackerSettings tracker{};
  Warn note{}, warn{};
};

// Feeds the sound card in short pieces, through a limiter, and sets the pose before each.
class Player {
 public:
  // Fills a buffer with interleaved frames, and returns how many. 0 is the end.
  using Read = std::function<size_t(std::span<float>)>;

  // A tracker moves the head on from where the track has it. Throws Error.
  Player(const PlayerSettings& settings, PoseTrack track);

  // Plays what `read` gives, whose first frame is at `position`. Returns whether more is wanted.
  bool play(const Read& read, int channels, int64_t position, Controls& controls);

  // Waits until all has been heard.
  void finish();

  [[nodiscard]] double position_s() const { return static_cast<double>(position_) / kSampleRate; }

 private:
  // The way out for one number of channels. The limiter follows the resampler, which can overshoot.
  struct Chain {
    Chain(int count, std::unique_ptr<SoundCard> to) : channels(count), card(std::move(to)) {}

    int channels;
    std::unique_ptr<SoundCard> card;
    Resampler resampler{kSampleRate, card->rate_hz(), channels};
    Limiter limiter{channels, card->rate_hz()};
  };

  void open(int channels);

  PlayerSettings settings_;
  PoseTrack track_;
  HeadTracker tracker_;
  std::optional<UdpSocket> socket_;
  std::unique_ptr<Chain> chain_;
  int64_t position_ = 0;
};

}  // namespace bearing
