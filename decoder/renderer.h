#pragma once

#include <array>
#include <memory>
#include <vector>

#include "decoder/bed_transform.h"
#include "decoder/listener.h"
#include "decoder/mixer.h"
#include "decoder/output.h"
#include "decoder/scene_frame.h"

namespace bearing {

// Turns frames of a scene into frames of an output. A frame depends on no earlier one, and a new
// pose needs no fade of its own: the overlap of the filterbank's windows is one.
class Renderer {
 public:
  Renderer(const StreamConfig& config, std::shared_ptr<const Output> output);

  [[nodiscard]] int channels() const noexcept { return channels_; }

  void set_pose(const Pose& pose) noexcept;
  void set_edit(const Edit& edit) noexcept;

  // `out` has channels() columns.
  void render(const SceneFrame& frame, Spectrum& out) noexcept;

 private:
  void route_head_locked();
  void aim_sources(int band, const BandSources& sources) noexcept;
  void aim(Mixer& mixer, int band, int input, Arrival from) noexcept;

  StreamConfig config_;
  std::shared_ptr<const Output> output_;
  int channels_;

  Pose pose_;
  Edit edit_;
  bool listener_changed_ = false;

  BedTransform bed_transform_;
  Spectrum transformed_bed_;
  Mixer bed_mixer_, source_mixer_, transport_mixer_;
  std::array<std::array<Arrival, kMaxSlots>, kBands> aimed_{};  // what source_mixer_ is set for
  std::vector<Complex> response_;
};

}  // namespace bearing
