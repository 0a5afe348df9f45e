#include "decoder/scene/scene_frame.h"

namespace bearing {

SceneFrame::SceneFrame(const StreamConfig& config)
    : sources(config.framing.bins(), config.slots),
      bed(config.framing.bins(), config.scene.harmonics()),
      transport(config.framing.bins(), config.channels()) {}

}  // namespace bearing
