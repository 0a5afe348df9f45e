#pragma once

#include <span>
#include <vector>

namespace bearing {

// Picks, orders and scales the channels of interleaved samples.
class Router {
 public:
  Router(int inputs, int outputs) : inputs_(inputs), outputs_(outputs) {}

  // An output that nothing is connected to stays 0.
  void connect(int input, int output, float gain = 1) {
    straight_ &= input == output && gain == 1;
    routes_.push_back({input, output, gain});
  }

  // The result is valid until the next call, and as long as the input is.
  std::span<const float> process(std::span<const float> samples) {
    if (straight_ && inputs_ == outputs_ && routes_.size() == inputs_) return samples;
    const std::size_t frames = samples.size() / inputs_;
    routed_.resize(frames * outputs_);
    for (const auto [input, output, gain] : routes_) {
      for (std::size_t frame = 0; frame < frames; ++frame) {
        routed_[frame * outputs_ + output] = gain * samples[frame * inputs_ + input];
      }
    }
    return routed_;
  }

 private:
  struct Route {
    int input, output;
    float gain;
  };

  std::size_t inputs_, outputs_;
  std::vector<Route> routes_;
  bool straight_ = true;
  std::vector<float> routed_;
};

}  // namespace bearing
