#include "tools/methods/separation.h"

#include <algorithm>
#include <cstdint>

#include "codec/base/denormals.h"
#include "codec/dsp/stft.h"
#include "encoder/array/mpdr_finder.h"

namespace bearing {
namespace {

constexpr Framing kFraming = Framing::standard();

// Cuts a recording into blocks of frames, with silence after it until the filterbank is empty.
class BlockReader {
 public:
  BlockReader(const SampleSource& source, int channels)
      : source_(source),
        channels_(channels),
        analysis_(kFraming.hop, channels),
        hop_(kFraming.hop * channels),
        frames_(kFramesPerBlock, Spectrum(kFraming.bins(), channels)) {}

  // Empty at the end.
  std::span<const Spectrum> next() {
    if (ended_ && analysed_ >= length_ + kFraming.hop) return {};
    for (Spectrum& frame : frames_) {
      fill_hop();
      analysis_.process(hop_, frame);
      analysed_ += kFraming.hop;
    }
    return frames_;
  }

  // Of the recording so far.
  [[nodiscard]] std::int64_t length() const { return length_; }

 private:
  void fill_hop() {
    std::span<float> room = hop_;
    while (!room.empty() && !ended_) {
      if (unread_.empty()) unread_ = source_();
      ended_ = unread_.empty();
      const std::size_t count = std::min(room.size(), unread_.size());
      std::ranges::copy(unread_.first(count), room.begin());
      unread_ = unread_.subspan(count);
      room = room.subspan(count);
      length_ += static_cast<std::int64_t>(count) / channels_;
    }
    std::ranges::fill(room, 0.0f);
  }

  const SampleSource& source_;
  int channels_;
  StftAnalysis analysis_;
  std::vector<float> hop_;
  std::vector<Spectrum> frames_;
  std::span<const float> unread_;
  std::int64_t length_ = 0, analysed_ = 0;
  bool ended_ = false;
};

}  // namespace

std::vector<Vec3> find_bearings(const Sensors& sensors, const SampleSource& source,
                                std::optional<int> count) {
  const FlushDenormals guard;
  const SensorModel model(sensors, kFraming);
  WhitenedBlock block(model);
  MpdrFinder finder(model, count, 1);
  BlockReader reader(source, model.channels());
  for (auto frames = reader.next(); !frames.empty(); frames = reader.next()) {
    block.load(model, frames);
    finder.listen(model, block);
  }
  return finder.bearings(model, sensors);
}

void separate(const Sensors& sensors, const SampleSource& source, std::span<const Vec3> bearings,
              Separation method, const SampleSink& sink) {
  const FlushDenormals guard;
  const int count = static_cast<int>(bearings.size());
  const auto separator = make_separator(sensors, bearings, method, kFraming);
  std::vector<Spectrum> separated(kFramesPerBlock, Spectrum(kFraming.bins(), count));
  StftSynthesis synthesis(kFraming.hop, count);
  std::vector<float> hop(kFraming.hop * count);

  BlockReader reader(source, channel_count(sensors));
  std::int64_t position = -kFraming.hop;
  for (auto frames = reader.next(); !frames.empty(); frames = reader.next()) {
    separator->process(frames, separated);
    for (const Spectrum& frame : separated) {
      synthesis.process(frame, hop);
      const std::int64_t wanted = std::min<std::int64_t>(reader.length() - position, kFraming.hop);
      if (position >= 0 && wanted > 0) sink(std::span(hop).first(wanted * count));
      position += kFraming.hop;
    }
  }
}

}  // namespace bearing
