// The peak correlation between the two channels of each virtual microphone technique, as in
// figure 4 of the paper. The scenes are ensembles in front of the listener, at third order.

#include <cstdio>
#include <numeric>

#include "tools/lab/simulate/scene.h"
#include "tools/load/target.h"
#include "tools/methods/direct_renderer.h"

namespace bearing {
namespace {

using sim::Sound;

constexpr int kReach = kSampleRate / 500;  // beyond the delay of any of the pairs

double peak_correlation(const Audio& audio) {
  const std::vector<float> left = audio.channel(0), right = audio.channel(audio.channels - 1);
  const auto product = [](const std::vector<float>& a, const std::vector<float>& b, int lag) {
    return std::inner_product(a.begin() + kReach, a.end() - kReach, b.begin() + kReach + lag, 0.0);
  };
  double peak = 0;
  for (int lag = -kReach; lag <= kReach; ++lag) peak = std::max(peak, product(left, right, lag));
  return peak / std::sqrt(product(left, left, 0) * product(right, right, 0));
}

void run() {
  const sim::Scene trio{.sources = {{Sound::piano, {35, 0, 2}},
                                    {Sound::bowed, {0, 0, 2}},
                                    {Sound::drums, {-35, 0, 2}}},
                        .room = sim::Room{{10, 7, 3.5f}, {0.5f}}};
  const sim::Scene voices{.sources = {{Sound::speech, {50, 0, 5}},
                                      {Sound::speech, {10, 0, 6}},
                                      {Sound::speech, {-45, 0, 5}}},
                          .room = sim::Room{{24, 15, 9}, {1.4f}}};
  const std::array recordings = {sim::simulate(trio, sim::ambisonics(3)),
                                 sim::simulate(voices, sim::ambisonics(3))};

  std::printf("%-10s%14s%14s%14s%14s\n", "", "trio, linear", "trio, codec", "hall, linear",
              "hall, codec");
  for (const char* name : {"blumlein", "ortf", "ab", "uhj", "xy", "mono"}) {
    std::printf("%-10s", name);
    for (const Audio& recording : recordings) {
      for (const Method method : {Method::linear, Method::codec}) {
        using Bed = MicrophoneOutput::Bed;
        const auto output =
            make_target(
                {.to = name, .pair_bed = method == Method::linear ? Bed::ring : Bed::sphere})
                .output;
        const Audio heard{
            output->channels(),
            render_recording(SceneShape::full(3), recording.samples, {.method = method}, output)};
        std::printf("%14.2f", peak_correlation(heard));
      }
    }
    std::printf("\n");
  }
}

}  // namespace
}  // namespace bearing

int main() { bearing::run(); }
