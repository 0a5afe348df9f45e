#pragma once

#include "conformance/generator/decode.h"
#include "conformance/generator/elements.h"
#include "conformance/generator/scripts.h"

namespace bearing::conformance {

// The descriptor's level, version and length are filled in later. Without windows, all is compared.
using AddVector = std::function<void(Descriptor vector, const Buffer& stream)>;

void add_encoder_vectors(const AddVector& add);
void add_signal_vectors(const AddVector& add);
void add_syntax_vectors(const AddVector& add);
void add_container_vectors(const AddVector& add);
void add_invalid_vectors(const AddVector& add);

// The second set.
void add_encoder_vectors_2(const AddVector& add);
void add_signal_vectors_2(const AddVector& add);
void add_syntax_vectors_2(const AddVector& add);
void add_container_vectors_2(const AddVector& add);
void add_invalid_vectors_2(const AddVector& add);
void add_seek_vectors(const AddVector& add);

// The third set.
void add_encoder_vectors_3(const AddVector& add);
void add_container_vectors_3(const AddVector& add);
void add_switch_vectors(const AddVector& add);
void add_invalid_vectors_3(const AddVector& add);

inline constexpr int kRecoveryPackets = 16;  // 320 ms with low delay (spec 7.2)
inline constexpr int kHeaderPages = 2;

// For vectors whose transport holds nothing that others lack.
inline const std::vector<Stage> kNoTransport = {Stage::metadata, Stage::ambix};

// Short packets keep the references small.
constexpr StreamConfig low_delay_config(int order, int slots) {
  return {SceneShape::full(order), Framing::low_delay(), slots};
}

constexpr StreamConfig version_2(StreamConfig config, int emphasis = 0) {
  config.version = 2;
  config.emphasis = emphasis;
  return config;
}

constexpr StreamConfig with_pair(StreamConfig config, int emphasis = 0) {
  config.stereo = true;
  return version_2(config, emphasis);
}

constexpr StreamConfig version_3(StreamConfig config, int emphasis = 0) {
  config.version = 3;
  config.emphasis = emphasis;
  return config;
}

// Two slots of first order, for vectors that test something other than the signal path.
inline Draft plain_draft(int packets, std::uint64_t seed) {
  constexpr StreamConfig kConfig = low_delay_config(1, 2);
  return {kConfig, packets, random_walk(kConfig, seed)};
}

// The last `frames` of a link with that many packets of low delay, and no end trim but its lag.
constexpr Window last_frames(int packets, int frames) {
  constexpr Framing kFraming = Framing::low_delay();
  return {packets * kFraming.block() - kFraming.pre_skip() - frames, frames};
}

// The output that a packet completes, after the first: two frames with the parameters of the packet
// before, and two with its own.
constexpr Window packet_window(int packet, Framing framing = Framing::low_delay()) {
  return {packet * framing.block() - framing.pre_skip(), framing.block()};
}

}  // namespace bearing::conformance
