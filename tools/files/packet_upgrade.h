#pragma once

#include <vector>

#include "codec/format/metadata.h"
#include "codec/format/packet.h"

namespace bearing {

// Stands in for a lost or malformed packet. It lasts a block, and every player conceals it.
std::vector<std::uint8_t> stand_in_packet(Framing framing);

// Rewrites the packets of one link in the newest format version, so that they decode to the same
// samples (spec 3.3). What a decoder could not use stays unusable.
class PacketUpgrade {
 public:
  // Without `keeps_mix` other players get silence. A stereo pair then stays in the configuration,
  // with empty frames, since the link's lag and the numbers of its slots depend on it.
  PacketUpgrade(const StreamConfig& config, bool keeps_mix);

  [[nodiscard]] const StreamConfig& config() const { return new_config_; }

  // Takes every block in turn, a lost one as no bytes. The result lasts until the next call.
  Bytes rewrite(Bytes packet);

  // Of the last packet: whether it is concealed, and whether the scene is decoded from its mix.
  [[nodiscard]] bool malformed() const { return malformed_; }
  [[nodiscard]] bool scene_uses_mix() const;

 private:
  [[nodiscard]] std::vector<std::uint8_t> upgrade_metadata(Bytes metadata, bool usable);

  StreamConfig old_config_, new_config_;
  bool keeps_mix_, malformed_ = false, has_parameters_ = false;
  PacketSplitter splitter_;
  MetadataReader reader_;
  MetadataWriter writer_;
  std::vector<std::uint8_t> packet_;
};

}  // namespace bearing
