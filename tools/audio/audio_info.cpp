#include "tools/audio/audio_info.h"

#include "tools/audio/convert/ambisonic_layout.h"

namespace bearing {

Convention convention_of(Content content) {
  return content == Content::fuma  ? Convention::fuma
         : content == Content::n3d ? Convention::n3d
                                   : Convention::ambix;
}

std::string describe(Content content) {
  return content == Content::a_format ? "A-format" : describe(convention_of(content));
}

}  // namespace bearing
