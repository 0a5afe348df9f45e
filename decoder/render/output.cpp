#include "decoder/render/output.h"

#include "decoder/render/bed_fit.h"

namespace bearing {

Mixer Output::bed_mixer(int order, Framing framing) const {
  return fit_bed(*this, order, framing, {});
}

int rendered_channels(const Output& output, const StreamConfig& config) noexcept {
  if (output.passes_transport()) return config.channels();
  const bool appends =
      config.scene.head_locked && output.head_locked_route() == HeadLockedRoute::appended;
  return output.channels() + (appends ? 2 : 0);
}

}  // namespace bearing
