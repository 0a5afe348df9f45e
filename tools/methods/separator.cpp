#include "tools/methods/separator.h"

#include "tools/methods/sparse_separator.h"

namespace bearing {
namespace {

// Of the largest singular value at low frequencies.
constexpr float kTikhonovBeta = 0.01f;

class TikhonovSeparator final : public Separator {
 public:
  TikhonovSeparator(const Sensors& sensors, std::span<const Vec3> bearings, Framing framing) {
    const int count = static_cast<int>(bearings.size());
    Steering steering(sensors, bearings);
    ComplexMatrix scan(channel_count(sensors), count), gram(count, count);

    std::vector<float> squares(count);
    adjoint(steering.at(framing.bin_hz(1)), scan.all());
    correlate(scan.all(), scan.all(), gram.all());
    eigendecompose(gram.all(), squares);
    const float ridge = kTikhonovBeta * kTikhonovBeta * squares.front() + 1e-9f;

    for (int bin = 0; bin < framing.bins(); ++bin) {
      adjoint(steering.at(framing.bin_hz(bin)), scan.all());
      correlate(scan.all(), scan.all(), gram.all());
      for (int i = 0; i < count; ++i) gram.all().add(i, i, ridge);
      invert(gram.all());
      multiply(scan.all(), gram.all(), filters_.emplace_back(scan.rows(), count).all());
    }
  }

  void process(std::span<const Spectrum> input, std::span<Spectrum> sources) noexcept override {
    for (std::size_t hop = 0; hop < input.size(); ++hop) {
      for (int bin = 0; bin < std::ssize(filters_); ++bin) {
        multiply({input[hop].rows({bin, bin + 1})}, filters_[bin].all(),
                 {sources[hop].rows({bin, bin + 1})});
      }
    }
  }

 private:
  std::vector<ComplexMatrix> filters_;  // for each bin, channels by sources
};

}  // namespace

std::unique_ptr<Separator> make_separator(const Sensors& sensors, std::span<const Vec3> bearings,
                                          Separation method, Framing framing) {
  if (method == Separation::tikhonov) {
    return std::make_unique<TikhonovSeparator>(sensors, bearings, framing);
  }
  return std::make_unique<SparseSeparator>(sensors, bearings, method, framing);
}

}  // namespace bearing
