#pragma once

#include <array>
#include <memory>
#include <vector>

#include "decoder/render/bed_transform.h"
#include "decoder/render/listener.h"
#include "decoder/render/mixer.h"
#include "decoder/render/output.h"
#include "decoder/scene/scene_frame.h"

namespace bearing {

// Turns hops of a scene into spectra of an output. A new pose needs no fade of its own: the
// overlap of the filterbank's windows is one.
class HopRenderer {
 public:
  virtual ~HopRenderer() = default;

  [[nodiscard]] virtual int channels() const noexcept = 0;

  // The pose must be sanitized.
  virtual void set_listener(const Pose& pose, const Edit& edit) noexcept = 0;

  // `out` has channels() columns.
  virtual void render(const SceneFrame& frame, Spectrum& out) noexcept = 0;

  // Forgets earlier hops.
  virtual void reset() noexcept {}
};

// Plays each plane wave by the output's response to it, and the bed by the output's bed mixer.
class Renderer final : public HopRenderer {
 public:
  Renderer(const StreamConfig& config, std::shared_ptr<const Output> output);

  [[nodiscard]] int channels() const noexcept override { return channels_; }
  void set_listener(const Pose& pose, const Edit& edit) noexcept override;
  void render(const SceneFrame& frame, Spectrum& out) noexcept override;

 private:
  // What a column of source_mixer_ is set for.
  struct Aim {
    Arrival from;
    bool joins_bed;

    friend constexpr bool operator==(const Aim&, const Aim&) = default;
  };

  void route_head_locked();
  void aim_sources(int band, const BandSources& sources) noexcept;
  void aim(Mixer& mixer, int band, int input, const Aim& wanted) noexcept;

  StreamConfig config_;
  std::shared_ptr<const Output> output_;
  int channels_;

  Pose pose_;
  Edit edit_;

  BedTransform bed_transform_;
  Spectrum transformed_bed_, head_locked_;
  Mixer bed_mixer_, source_mixer_, head_locked_mixer_;
  std::array<std::array<Aim, kMaxSlots>, kBands> aimed_{};
  Matrix harmonics_;  // of one direction
  std::vector<Complex> response_;
};

}  // namespace bearing
