#include "encoder/input/array/input_models.h"

#include "encoder/input/ambisonic_input.h"
#include "encoder/input/array/array_input.h"

namespace bearing {

std::unique_ptr<InputModel> make_input_model(const Sensors& sensors, Analysis analysis,
                                             Framing framing, std::optional<int> sources) {
  if (const auto* shape = std::get_if<SceneShape>(&sensors)) {
    auto plain = std::make_unique<AmbisonicInput>(*shape, framing);  // checks the shape
    if (analysis == Analysis::none || analysis == Analysis::greedy) return plain;
  }
  return std::make_unique<ArrayInput>(sensors, analysis, framing, sources);
}

}  // namespace bearing
