#include "encoder/input/array/array_input.h"

#include "encoder/input/array/greedy_finder.h"
#include "encoder/input/array/mpdr_finder.h"
#include "encoder/input/array/music_finder.h"

namespace bearing {
namespace {

constexpr float kMpdrMemory = 0.9f;  // about two seconds

std::unique_ptr<SourceFinder> make_finder(const SensorModel& model, Analysis analysis,
                                          std::optional<int> sources) {
  switch (analysis) {
    case Analysis::greedy:
      return std::make_unique<GreedyFinder>(model);
    case Analysis::music:
      return std::make_unique<MusicFinder>(model, sources);
    case Analysis::mpdr:
      return std::make_unique<MpdrFinder>(model, sources, kMpdrMemory);
    case Analysis::none:
      break;
  }
  return nullptr;
}

}  // namespace

ArrayInput::ArrayInput(const Sensors& sensors, Analysis analysis, Framing framing,
                       std::optional<int> sources)
    : shape_(scene_shape(sensors)),
      framing_(framing),
      imposes_(analysis == Analysis::music || analysis == Analysis::mpdr),
      model_(sensors, framing),
      block_(model_),
      finder_(make_finder(model_, analysis, sources)),
      beams_(model_, imposes_ ? BeamRule::fixed : BeamRule::wiener) {
  const auto* array = std::get_if<MicrophoneArray>(&sensors);
  if (finder_ && array != nullptr && is_board(*array)) matcher_.emplace(*array, framing);
}

void ArrayInput::to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept {
  block_.load(model_, matcher_ ? matcher_->process(input) : input);
  if (finder_) finder_->find(model_, block_, picks_);
  for (int band = 0; band < kBands; ++band) {
    for (int cell = model_.first_cell(band); cell < model_.first_cell(band + 1); ++cell) {
      beams_.encode(model_, model_.cells()[cell], picks_[band], block_[cell], scene);
    }
    directions_[band].count = picks_[band].count;
    for (int pick = 0; pick < picks_[band].count; ++pick) {
      directions_[band].directions[pick] = model_.directions()[picks_[band].directions[pick]];
    }
  }
}

}  // namespace bearing
