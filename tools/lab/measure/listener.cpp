#include "tools/lab/measure/listener.h"

#include <cmath>
#include <string>

#include "codec/base/error.h"
#include "tools/lab/measure/magls.h"

namespace bearing {
namespace {

constexpr int kYaws = kListenerYawsDeg.size();

// A turn about z mixes each harmonic with its twin of the opposite index.
std::vector<Audio> at_every_yaw(const std::vector<Audio>& facing_front) {
  const int taps = facing_front.front().frames();
  std::vector<Audio> turned(facing_front.size(), Audio::silence(2 * kYaws, taps));
  for (int acn = 0; acn < std::ssize(turned); ++acn) {
    const int index = harmonic_index(acn);
    const Audio& own = facing_front[acn];
    const Audio& twin = facing_front[acn - 2 * index];
    for (int output = 0; output < 2 * kYaws; ++output) {
      const float angle = static_cast<float>(index) * radians(kListenerYawsDeg[output / 2]);
      const int ear = output % 2;
      for (int i = 0; i < taps; ++i) {
        turned[acn].at(i, output) =
            std::cos(angle) * own.at(i, ear) - std::sin(angle) * twin.at(i, ear);
      }
    }
  }
  return turned;
}

void add_head_locked_pair(const Audio& audio, Audio& ears) {
  for (int frame = HrirSet::kLead; frame < audio.frames(); ++frame) {
    for (int output = 0; output < ears.channels; ++output) {
      ears.at(frame, output) += audio.at(frame - HrirSet::kLead, audio.channels - 2 + output % 2);
    }
  }
}

}  // namespace

Audio Listener::hear(const Audio& audio) {
  if (audio.channels == 2) return audio;
  const int order = static_cast<int>(std::sqrt(audio.channels)) - 1;
  const int extra = audio.channels - harmonic_count(order);
  if (order > kMaxOrder || (extra != 0 && extra != 2)) {
    throw Error(std::to_string(audio.channels) + " channels are neither binaural nor AmbiX");
  }
  std::optional<Convolver>& decoder = decoders_[order];
  if (!decoder) decoder.emplace(at_every_yaw(magls_responses(head_, order)));
  Audio ears = decoder->apply(audio);
  if (extra != 0) add_head_locked_pair(audio, ears);
  return ears;
}

}  // namespace bearing
