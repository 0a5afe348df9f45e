#include "tools/methods/separation.h"

#include <algorithm>
#include <cstdint>

#include "codec/base/denormals.h"
#include "codec/dsp/stft.h"
#include "encoder/input/array/mpdr_finder.h"

namespace bearing {
namespace {

constexpr Framing kFraming = Framing::standard();

// The spectra of a recording, block by block, until the filterbank is empty.
class SpectrumReader {
 public:
  SpectrumReader(const SampleSource& source, int channels)
      : blocks_(source, channels, kFraming),
        analysis_(kFraming.hop, channels),
        spectra_(kHopsPerBlock, Spectrum(kFraming.bins(), channels)) {}

  // Empty at the end.
  std::span<const Spectrum> next() {
    if (analysed_ >= length() + kFraming.hop) return {};
    const std::span block = blocks_.next();
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      analysis_.process(block.subspan(hop * block.size() / kHopsPerBlock), spectra_[hop]);
    }
    analysed_ += kFraming.block();
    return spectra_;
  }

  [[nodiscard]] std::int64_t length() const { return blocks_.frames(); }

 private:
  BlockReader blocks_;
  StftAnalysis analysis_;
  std::vector<Spectrum> spectra_;
  std::int64_t analysed_ = 0;
};

}  // namespace

std::vector<Vec3> find_bearings(const Sensors& sensors, const SampleSource& source,
                                std::optional<int> count) {
  const FlushDenormals guard;
  const SensorModel model(sensors, kFraming);
  WhitenedBlock block(model);
  MpdrFinder finder(model, count, 1);
  SpectrumReader reader(source, model.channels());
  for (auto spectra = reader.next(); !spectra.empty(); spectra = reader.next()) {
    block.load(model, spectra);
    finder.listen(model, block);
  }
  return finder.bearings(model, sensors);
}

void separate(const Sensors& sensors, const SampleSource& source, std::span<const Vec3> bearings,
              Separation method, const SampleSink& sink) {
  const FlushDenormals guard;
  const int count = static_cast<int>(bearings.size());
  const auto separator = make_separator(sensors, bearings, method, kFraming);
  std::vector<Spectrum> separated(kHopsPerBlock, Spectrum(kFraming.bins(), count));
  StftSynthesis synthesis(kFraming.hop, count);
  std::vector<float> hop(kFraming.hop * count);

  SpectrumReader reader(source, channel_count(sensors));
  std::int64_t position = -kFraming.hop;
  for (auto spectra = reader.next(); !spectra.empty(); spectra = reader.next()) {
    separator->process(spectra, separated);
    for (const Spectrum& spectrum : separated) {
      synthesis.process(spectrum, hop);
      const std::int64_t wanted = std::min<std::int64_t>(reader.length() - position, kFraming.hop);
      if (position >= 0 && wanted > 0) sink(std::span(hop).first(wanted * count));
      position += kFraming.hop;
    }
  }
}

}  // namespace bearing
