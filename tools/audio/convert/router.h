#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace bearing {

// Picks, orders, scales and sums the channels of interleaved samples.
class Router {
 public:
  struct Route {
    int from, to;
    float gain;

    friend bool operator==(Route, Route) = default;
  };

  Router(int inputs, int outputs) : inputs_(inputs), outputs_(outputs) {}

  // An output that nothing is connected to stays 0.
  void connect(int input, int output, float gain = 1) {
    straight_ &= input == output && gain == 1;
    routes_.push_back({input, output, gain});
  }

  // The result is valid until the next call, and as long as the input is. A sample that is not
  // finite is left out of a sum, so that it spoils no other channel.
  std::span<const float> process(std::span<const float> samples) {
    if (straight_ && inputs_ == outputs_ && routes_.size() == inputs_) return samples;
    const std::size_t frames = samples.size() / inputs_;
    routed_.assign(frames * outputs_, 0);
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const float* in = &samples[frame * inputs_];
      float* out = &routed_[frame * outputs_];
      for (const auto [from, to, gain] : routes_) {
        if (std::isfinite(in[from])) out[to] += gain * in[from];
      }
    }
    return routed_;
  }

 private:
  std::size_t inputs_, outputs_;
  std::vector<Route> routes_;
  bool straight_ = true;
  std::vector<float> routed_;
};

}  // namespace bearing
