// What the packet and stream levels share: outputs, controls and bands.
#pragma once

#include <memory>

#include "codec/format/parameters.h"
#include "decoder/render/controls.h"
#include "decoder/render/output.h"
#include "tools/library/boundary.h"

namespace bearing::api {

// NULL is the default output.
std::shared_ptr<const Output> output_of(const bearing_output* output);

// bearing_controls is only ever another name for Controls.
inline bearing_controls* handle_of(Controls& controls) {
  return reinterpret_cast<bearing_controls*>(&controls);
}

bearing_result write_band(const BlockParameters& block, int index, bearing_band* band);

}  // namespace bearing::api
