// What the project's decoder makes of a stream.
#pragma once

#include "conformance/descriptor.h"
#include "conformance/generator/draft.h"

namespace bearing::conformance {

// The stage is transport or ambix.
Audio decode(const Buffer& stream, Stage stage);

// The draft's file, with an output gain that keeps both audio stages below full scale.
Buffer fitted_file(Draft draft);

}  // namespace bearing::conformance
