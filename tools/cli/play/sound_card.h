#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace bearing {

// Plays interleaved floats at 48 kHz, in WAV's channel order, through SDL. Failures throw Error.
class SoundCard {
 public:
  // An empty name is the default device. No more than `latency_ms` of audio is queued ahead.
  SoundCard(const std::string& name, int channels, int latency_ms);
  SoundCard(const SoundCard&) = delete;
  SoundCard& operator=(const SoundCard&) = delete;
  ~SoundCard();

  [[nodiscard]] int channels() const { return channels_; }

  // Queues the samples, then waits until the next are due, so that they can be made at the last
  // moment.
  void play(std::span<const float> samples) const;

  // Waits until all has been heard.
  void drain() const;

 private:
  void wait_until_queued(uint32_t bytes) const;

  int channels_;
  uint32_t latency_bytes_;
  uint32_t device_ = 0;
};

}  // namespace bearing
