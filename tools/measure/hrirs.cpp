#include "tools/measure/hrirs.h"

#include <mysofa.h>

#include <algorithm>
#include <memory>

#include "codec/error.h"
#include "codec/framing.h"

namespace bearing {

int Hrirs::nearest(Vec3 direction) const noexcept {
  const auto closeness = [&](Vec3 measured) { return dot(measured, direction); };
  return static_cast<int>(std::ranges::max_element(directions, {}, closeness) - directions.begin());
}

Hrirs load_hrirs(const std::string& path) {
  int error = 0;
  const std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)> sofa(mysofa_load(path.c_str(), &error),
                                                                  mysofa_free);
  if (!sofa || sofa->R != 2 || sofa->DataIR.elements == 0)
    throw Error(path + ": not a set of HRIRs");
  const float gain = sofa->DataSamplingRate.values[0] / kSampleRate;
  mysofa_resample(sofa.get(), kSampleRate);
  mysofa_tocartesian(sofa.get());
  Hrirs head;
  const int taps = static_cast<int>(sofa->N);
  const float* tap = sofa->DataIR.values;
  for (std::size_t m = 0; m < sofa->M; ++m) {
    const float* at = sofa->SourcePosition.values + 3 * m;
    head.directions.push_back(normalized({at[0], at[1], at[2]}));
    Audio& response = head.responses.emplace_back(Audio::silence(2, taps));
    for (int ear = 0; ear < 2; ++ear) {
      for (int i = 0; i < taps; ++i) response.at(i, ear) = gain * *tap++;
    }
  }
  return head;
}

}  // namespace bearing
