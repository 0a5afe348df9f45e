#pragma once

#include <memory>
#include <span>
#include <vector>

#include "codec/dsp/hop_buffer.h"
#include "codec/format/probe.h"
#include "decoder/render/controls.h"
#include "decoder/render/playback.h"
#include "decoder/scene/scene_decoder.h"

namespace bearing {

// From packets, out of any container, to samples of an output:
//
//   if (probe_packet(packet, header) != Status::ok) ...  // wait for a key packet
//   Decoder decoder(header.config, output, controls);
//   status = decoder.decode(packet);
//   while (const int frames = decoder.read(buffer)) ...
//
// It renders no further ahead than one hop, so that a new pose is heard soon. Only the constructor
// allocates.
class Decoder {
 public:
  // Another thread may set the controls, which must outlive the decoder.
  Decoder(const StreamConfig& config, const std::shared_ptr<const Output>& output,
          Controls& controls);

  [[nodiscard]] const StreamConfig& config() const noexcept { return config_; }
  [[nodiscard]] int channels() const noexcept { return playback_.channels(); }

  // Each makes one block ready, whatever the result, and drops what was left of the last.
  Status decode(Bytes packet) noexcept;
  void conceal() noexcept;

  [[nodiscard]] const BlockParameters& parameters() const noexcept { return scene_.parameters(); }
  [[nodiscard]] int frames_ready() const noexcept;

  // Both take as many of the ready frames as they can. read() returns the count.
  int read(std::span<float> interleaved) noexcept;
  void skip(int frames) noexcept;

  // The hop that was rendered last, before the pose and the edit. Null before the first.
  [[nodiscard]] const SceneFrame* scene() const noexcept { return last_hop_; }

  void reset() noexcept;

 private:
  std::span<const float> render_hop(std::span<float> room) noexcept;

  StreamConfig config_;
  SceneDecoder scene_;
  Playback playback_;
  Controls* controls_;
  const SceneFrame* last_hop_ = nullptr;
  std::vector<float> hop_;
  HopBuffer rendered_;
};

}  // namespace bearing
