// Checks a stream against the requirements that the specification puts on streams.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "codec/format/parameters.h"
#include "decoder/ogg/byte_source.h"
#include "decoder/timeline/track.h"

namespace bearing::conformance {

struct Rule {
  const char* name;
  const char* section;
  bool must;  // or else it is a SHOULD
};

struct Finding {
  Rule rule;
  int link;                            // counted from 0, as the packets of each link are
  std::optional<std::int64_t> packet;  // among those that are present
  std::string cause;
};

// Such as "link 0, packet 3: error: a beam is out of range (beam-range, section 5.5)".
std::string describe(const Finding& finding);

// Reads the source once, from where it is. Throws only what the source or the sink throws.
void validate(ByteSource& source, const std::function<void(const Finding&)>& report);
void validate(Track& track, const std::function<void(const Finding&)>& report);

// The two lengths for each slot that spec 6.4 compares with the threshold.
std::vector<float> remaining_lengths(const StreamConfig& config, int band, const SlotList& slots);

}  // namespace bearing::conformance
