// The two header packets of an Ogg Opus stream (RFC 7845 section 5; spec 2.2).
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "codec/base/bytes.h"
#include "codec/format/config.h"

namespace bearing {

struct OpusHead {
  // From version 3 it is that of plain stereo. Before that it is of family 1 and names only the
  // stereo pair, or else of family 255 with the slots, then head-locked left and right.
  static OpusHead for_stream(const StreamConfig& config, int input_rate);

  // Whether the streams and channels are those that `config` needs.
  [[nodiscard]] bool carries(const StreamConfig& config) const;

  // The factor that a player is to apply.
  [[nodiscard]] float gain() const;

  int pre_skip = 0;
  uint32_t input_rate = kSampleRate;
  int gain_q8_db = 0;
  int family = 0;
  int streams = 1;
  int coupled_streams = 0;
  std::vector<uint8_t> mapping;  // one entry for each channel

  friend bool operator==(const OpusHead&, const OpusHead&) = default;
};

struct Tag {
  std::string name, value;

  friend bool operator==(const Tag&, const Tag&) = default;
};
using Tags = std::vector<Tag>;

// Whether the packet opens with the header's magic.
bool is_opus_head(Bytes packet) noexcept;
bool is_opus_tags(Bytes packet) noexcept;

std::vector<uint8_t> write_opus_head(const OpusHead& head);

// Nothing if the packet is not a well-formed OpusHead.
std::optional<OpusHead> read_opus_head(Bytes packet);

// Throws if a name is empty or is not printable ASCII without '='.
std::vector<uint8_t> write_opus_tags(const Tags& tags);

// Nothing if the packet is not a well-formed OpusTags. Names come back in upper case.
std::optional<Tags> read_opus_tags(Bytes packet);

}  // namespace bearing
