#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "codec/base/framing.h"
#include "tools/cli/play/patch.h"
#include "tools/text/text.h"

namespace bearing {

enum class Driver { sdl, jack, alsa };

struct CardSettings {
  std::optional<Driver> driver{};  // by default the first that can play the feed
  std::string device{};            // by default the system's
  int latency_ms = 20;             // how much is queued ahead
};

// Plays the interleaved floats of a feed, each channel to its own output. Failures throw Error.
class SoundCard {
 public:
  SoundCard() = default;
  SoundCard(const SoundCard&) = delete;
  SoundCard& operator=(const SoundCard&) = delete;
  virtual ~SoundCard() = default;

  // The driver, the device and where the channels go.
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual int rate_hz() const { return kSampleRate; }

  // Queues the samples, then waits until the next are due, so that they can be made at the last
  // moment.
  virtual void play(std::span<const float> samples) = 0;

  // Waits until all has been heard.
  virtual void drain() = 0;
};

std::unique_ptr<SoundCard> open_sound_card(const CardSettings& settings, const Feed& feed,
                                           const Warn& warn);

// Each driver loads its library here, and refuses a feed that it would misplace.
std::unique_ptr<SoundCard> open_sdl(const CardSettings& settings, const Feed& feed);
std::unique_ptr<SoundCard> open_jack(const CardSettings& settings, const Feed& feed);
std::unique_ptr<SoundCard> open_alsa(const CardSettings& settings, const Feed& feed,
                                     const Warn& warn);

}  // namespace bearing
