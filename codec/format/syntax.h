// The parts of a packet's metadata after its header. Each is coded against the same part of the
// previous block, which in a key packet is empty. A writer takes only what a reader could give.
#pragma once

#include "codec/base/error.h"
#include "codec/format/huffman.h"
#include "codec/format/parameters.h"

namespace bearing {

// What one band is coded against (spec 5.4).
struct BandContext {
  BandContext(const StreamConfig& stream, const BlockParameters& previous_block,
              const BlockParameters& block, int band, bool in_key) noexcept;

  // What the prediction of a slot with this beam is coded against.
  [[nodiscard]] Prediction expected_prediction(int slot, int beam) const noexcept;

  const StreamConfig& config;
  const BandParameters& previous;
  const BandParameters& below;
  const BandParameters& nearest;  // predicts the count, the ambience and the pair's gain
  bool key;
};

void write_band(FieldWriter& out, const BandContext& context, const BandParameters& band) noexcept;
Status read_band(FieldReader& in, const BandContext& context, BandParameters& band) noexcept;

// Spec 5.8.
void write_levels(FieldWriter& out, SceneShape scene, const Layer& layer) noexcept;
void write_signatures(FieldWriter& out, SceneShape scene, std::span<const Signature> previous,
                      const SignatureList& list) noexcept;
Status read_signatures(FieldReader& in, SceneShape scene, std::span<const Signature> previous,
                       SignatureList& list) noexcept;

// Spec 5.9.
void write_ceilings(FieldWriter& out, const Ceilings& previous, const Ceilings& ceilings) noexcept;
Status read_ceilings(FieldReader& in, const Ceilings& previous, Ceilings& ceilings) noexcept;

}  // namespace bearing
