// Streams to seek in (spec 8). A decoder is asked to start at each window.
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr int kBlock = Framing::low_delay().block();
constexpr int kPreSkip = Framing::low_delay().pre_skip();

// Key packets are as rare as they may be.
constexpr int kSecondKey = 50, kPackets = 80;
constexpr int kLinkFrames = kPackets * kBlock - kPreSkip;

// Targets too near the start for a lead-in, before and just after the second key packet, on both
// sides of 320 ms after it, across the end of the link, and in the next.
std::vector<Window> targets() {
  constexpr int kKeyStart = kSecondKey * kBlock - kPreSkip;
  constexpr int kSettled = kKeyStart + kRecoveryPackets * kBlock;
  return {{3, 480},        {kKeyStart - 1203, 480},  {kKeyStart + 501, 480},  {kSettled - 483, 480},
          {kSettled, 480}, {kLinkFrames - 240, 480}, {kLinkFrames + 999, 480}};
}

}  // namespace

void add_seek_vectors(const AddVector& add) {
  Draft plain = plain_draft(kPackets, 70);
  plain.make_key({kSecondKey});
  plain.paging = Paging::file;
  add({.name = "seeking",
       .purpose = "A chain of version 1 whose key packets are a second apart.",
       .sections = {"8"},
       .rules = {"seeking"},
       .stages = {Stage::seek},
       .windows = targets()},
      concatenate({fitted_file(plain), plain_draft(3, 71).file()}));

  constexpr StreamConfig kConfig = with_pair(low_delay_config(1, 4));
  Draft busy = busy_draft(kConfig, kPackets, 72, {kSecondKey});
  busy.origin = 777'777;
  add({.name = "seeking-2",
       .purpose = "The same with a stereo pair and signatures, joined late, and in short pages.",
       .sections = {"2.3", "8"},
       .rules = {"seeking", "decoding"},
       .stages = {Stage::ambix, Stage::seek},
       .windows = targets()},
      concatenate({fitted_file(busy), fitted_file(busy_draft(kConfig, 3, 73))}));
}

}  // namespace bearing::conformance
