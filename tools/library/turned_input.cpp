#include "tools/library/turned_input.h"

#include <utility>

#include "decoder/render/bed_transform.h"

namespace bearing {
namespace {

SceneShape turned_shape(SceneShape shape, Quaternion orientation) {
  constexpr float kLevel = 1e-4f;  // radians
  const Vec3 up = orientation.rotate({0, 0, 1});
  if (std::hypot(up.x, up.y) > kLevel) shape.full_order = shape.order;
  return shape;
}

class TurnedInput final : public InputModel {
 public:
  TurnedInput(std::unique_ptr<InputModel> input, Quaternion orientation)
      : input_(std::move(input)),
        pose_(sanitized({orientation})),
        shape_(turned_shape(input_->shape(), pose_.orientation)),
        transform_(shape_.order),
        unturned_(kHopsPerBlock, {input_->framing().bins(), shape_.harmonics()}) {
    transform_.set(pose_, {});
  }

  [[nodiscard]] int channels() const noexcept override { return input_->channels(); }
  [[nodiscard]] SceneShape shape() const noexcept override { return shape_; }
  [[nodiscard]] Framing framing() const noexcept override { return input_->framing(); }

  void to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept override {
    input_->to_scene(input, unturned_);
    for (std::size_t hop = 0; hop < scene.size(); ++hop) {
      transform_.apply(unturned_[hop], {0, scene[hop].bins()}, scene[hop]);
    }
    if (input_->directions() == nullptr) return;
    directions_ = *input_->directions();
    for (BandDirections& band : directions_) {
      for (Vec3& direction : std::span(band.directions).first(band.count)) {
        direction = arrival(direction, pose_, {}).direction;
      }
    }
  }

  [[nodiscard]] const BlockDirections* directions() const noexcept override {
    return input_->directions() != nullptr ? &directions_ : nullptr;
  }

 private:
  std::unique_ptr<InputModel> input_;
  Pose pose_;
  SceneShape shape_;
  BedTransform transform_;
  std::vector<Spectrum> unturned_;
  BlockDirections directions_{};
};

}  // namespace

std::unique_ptr<InputModel> turned(std::unique_ptr<InputModel> input, Quaternion orientation) {
  if (sanitized({orientation}) == Pose{}) return input;
  return std::make_unique<TurnedInput>(std::move(input), orientation);
}

}  // namespace bearing
