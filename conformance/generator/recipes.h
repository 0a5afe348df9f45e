#pragma once

#include "conformance/descriptor.h"
#include "conformance/generator/scripts.h"

namespace bearing::conformance {

// The descriptor's level and length are filled in later. Without windows, all is compared.
using AddVector = std::function<void(Descriptor vector, const Buffer& stream)>;

void add_encoder_vectors(const AddVector& add);
void add_signal_vectors(const AddVector& add);
void add_syntax_vectors(const AddVector& add);
void add_container_vectors(const AddVector& add);
void add_invalid_vectors(const AddVector& add);

// Short packets keep the references small.
constexpr StreamConfig low_delay_config(int order, int slots) {
  return {SceneShape::full(order), Framing::low_delay(), slots};
}

// Two slots of first order, for vectors that test something other than the signal path.
inline Draft plain_draft(int packets, std::uint64_t seed) {
  constexpr StreamConfig kConfig = low_delay_config(1, 2);
  return {kConfig, packets, random_walk(kConfig, seed)};
}

// The last `frames` of a link with that many packets of low delay.
constexpr Window last_frames(int packets, int frames) {
  constexpr Framing kFraming = Framing::low_delay();
  return {packets * kFraming.block() - kFraming.pre_skip() - frames, frames};
}

}  // namespace bearing::conformance
