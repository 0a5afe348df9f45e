#include "codec/format/syntax.h"

namespace bearing {
namespace {

// What the first new ceiling of a packet is coded against.
constexpr int kStartCeiling = 64;

}  // namespace

void write_ceilings(FieldWriter& out, const Ceilings& previous, const Ceilings& ceilings) noexcept {
  int below = kStartCeiling;
  for (int strip = 0;;) {
    int first = strip;
    while (first < kStrips && ceilings[first] == 0) ++first;
    out.flag(first < kStrips);
    if (first == kStrips) return;
    int last = first;
    while (last < kStrips && ceilings[last] != 0) ++last;
    out.number(Code::ceiling_gap, first - strip);
    out.number(Code::ceiling_run, last - first - 1);
    for (strip = first; strip < last; ++strip) {
      const bool held = previous[strip] != 0;
      out.signed_number(held ? Code::ceiling : Code::new_ceiling,
                        ceilings[strip] - (held ? previous[strip] : below));
      below = ceilings[strip];
    }
  }
}

Status read_ceilings(FieldReader& in, const Ceilings& previous, Ceilings& ceilings) noexcept {
  ceilings = {};
  int below = kStartCeiling;
  for (int strip = 0; in.flag();) {
    strip += in.number(Code::ceiling_gap);
    const int last = strip + 1 + in.number(Code::ceiling_run);
    if (last > kStrips) return Status::bad_ceiling;
    for (; strip < last; ++strip) {
      below = previous[strip] != 0 ? previous[strip] + in.signed_number(Code::ceiling)
                                   : below + in.signed_number(Code::new_ceiling);
      if (below < 1 || below > kMaxCeiling) return Status::bad_ceiling;
      ceilings[strip] = below;
    }
  }
  return Status::ok;
}

}  // namespace bearing
