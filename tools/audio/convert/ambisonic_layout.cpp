#include "tools/audio/convert/ambisonic_layout.h"

#include <array>

#include "tools/text/text.h"

namespace bearing {
namespace {

// AmbiX comes in full sets, with or without a head-locked pair. FuMa has mixed orders instead.
std::vector<SceneShape> shapes_of(Convention convention) {
  if (convention == Convention::fuma) {
    return {{1, 0}, {1, 1}, {2, 0}, {2, 1}, {3, 0}, {3, 1}, {2, 2}, {3, 2}, {3, 3}};
  }
  std::vector<SceneShape> shapes;
  for (const bool head_locked : {false, true}) {
    for (int order = 1; order <= kMaxOrder; ++order) shapes.push_back({order, order, head_locked});
  }
  return shapes;
}

int stored_channels(SceneShape shape) {
  return shape.present_harmonics() + (shape.head_locked ? 2 : 0);
}

std::string describe_order(int order) {
  constexpr std::array<const char*, kMaxOrder + 1> kOrdinals = {
      "zeroth", "first", "second", "third", "fourth", "fifth", "sixth", "seventh"};
  return kOrdinals.at(order) + std::string(" order");
}

}  // namespace

AmbisonicLayout AmbisonicLayout::of(Convention convention, SceneShape shape) {
  AmbisonicLayout layout{shape, {}};
  for (int channel = 0; channel < shape.harmonics(); ++channel) {
    const auto [acn, to_n3d] = channel_meaning(convention, channel);
    const float gain = to_n3d / channel_meaning(Convention::ambix, acn).to_n3d;
    if (shape.has(acn)) layout.routes.push_back({acn, gain});
  }
  if (shape.head_locked) {
    for (const int side : {0, 1}) layout.routes.push_back({shape.harmonics() + side, 1});
  }
  return layout;
}

std::optional<AmbisonicLayout> AmbisonicLayout::find(Convention convention, int channels) {
  for (const SceneShape shape : shapes_of(convention)) {
    if (stored_channels(shape) == channels) return of(convention, shape);
  }
  return {};
}

std::vector<SceneShape> scene_shapes() {
  std::vector<SceneShape> shapes = shapes_of(Convention::fuma);
  for (int order = kMaxFumaOrder + 1; order <= kMaxOrder; ++order) {
    shapes.push_back(SceneShape::full(order));
  }
  return shapes;
}

std::string describe(Convention convention) {
  return convention == Convention::ambix ? "AmbiX" : convention == Convention::n3d ? "N3D" : "FuMa";
}

std::string describe(SceneShape shape) {
  std::string text = describe_order(shape.order);
  if (shape.full_order == 0) {
    text += ", horizontal only";
  } else if (shape.full_order < shape.order) {
    text += ", " + describe_order(shape.full_order) + " in height";
  }
  return shape.head_locked ? text + " with head-locked stereo" : text;
}

std::string describe_channel_counts(Convention convention) {
  std::vector<std::string> plain, with_pair;
  for (const SceneShape shape : shapes_of(convention)) {
    (shape.head_locked ? with_pair : plain).push_back(std::to_string(stored_channels(shape)));
  }
  return join(plain, ", ") +
         (with_pair.empty() ? "" : ", or with head-locked stereo " + join(with_pair, ", "));
}

}  // namespace bearing
