#pragma once

#include <memory>
#include <span>
#include <vector>

#include "codec/base/bytes.h"
#include "decoder/decoder.h"

namespace bearing {

// Hands out what a Decoder makes of a packet in pieces of any size. It renders no further ahead
// than one hop, so that a new pose is heard soon.
class PacketPlayer {
 public:
  PacketPlayer(const StreamConfig& config, const std::shared_ptr<const Output>& output,
               Controls& controls);

  [[nodiscard]] const StreamConfig& config() const noexcept { return config_; }
  [[nodiscard]] int channels() const noexcept { return decoder_.channels(); }

  // Each makes one block ready, and drops what was left of the last.
  Status decode(Bytes packet) noexcept;
  void conceal() noexcept;

  [[nodiscard]] const BlockParameters& parameters() const noexcept { return decoder_.parameters(); }
  [[nodiscard]] int frames_ready() const noexcept;

  // Both take as many of the ready frames as they can. read() returns the count.
  int read(std::span<float> interleaved) noexcept;
  void skip(int frames) noexcept;

  void reset() noexcept;

 private:
  std::span<const float> take(size_t max_samples) noexcept;

  StreamConfig config_;
  Decoder decoder_;
  std::vector<float> rendered_;  // one hop
  std::span<const float> unread_;
};

}  // namespace bearing
