#include "tools/audio/adm/renderer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "tools/audio/adm/values.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/convert/panning.h"
#include "tools/text/text.h"

namespace bearing::adm {
namespace {

// A moving object is placed this often, and its gains go in a straight line between.
constexpr std::int64_t kStepFrames = 64;

// Times are rounded as they are written, so a shorter gap between two blocks is none.
constexpr double kRoundingS = 0.001;

constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

using Gains = std::array<float, kMaxHarmonics + 2>;

// Interleaved samples that start at `position`.
template <class Sample>
struct Frames {
  std::span<Sample> samples;
  int channels;
  std::int64_t position;

  [[nodiscard]] std::int64_t end() const { return position + std::ssize(samples) / channels; }
  [[nodiscard]] Sample* at(std::int64_t frame) const {
    return &samples[(frame - position) * channels];
  }
};

float to_sn3d(Convention normalisation, int acn) {
  const int order = normalisation == Convention::fuma ? kMaxFumaOrder : kMaxOrder;
  for (const auto [channel, gain] :
       AmbisonicLayout::of(normalisation, SceneShape::full(order)).routes) {
    if (channel == acn) return gain;
  }
  return 0;
}

}  // namespace

// Plays one item, block after block. Outside its blocks it is silent.
class Renderer::Voice {
 public:
  Voice(const Programme& programme, const Item& item, int rate_hz, Omissions& omissions)
      : item_(&item),
        shape_(programme.shape),
        rate_hz_(rate_hz),
        reader_(*programme.file, item.blocks, item.type),
        next_(reader_.next(omissions).value_or(item.first)) {}

  [[nodiscard]] int track() const { return item_->track; }

  // Says whether a block covered any of the frames.
  bool add(Frames<const float> in, Frames<float> out, Omissions& omissions) {
    bool played = false;
    for (std::int64_t now = in.position, stop = 0; now < in.end(); now = stop) {
      while (next_start() <= now) advance(omissions);
      stop = std::min(in.end(), next_start());
      if (now >= end_) continue;
      played = true;
      stop = std::min(stop, end_);
      if (now < arrival_) stop = std::min({stop, arrival_, (now / kStepFrames + 1) * kStepFrames});
      mix(in, out, now, stop);
    }
    return played;
  }

 private:
  // The time counts from the start of the object.
  [[nodiscard]] std::int64_t frame_at(double time_s) const {
    const double frame = (item_->object.start_s + time_s) * rate_hz_;
    return std::isfinite(frame) ? std::llround(frame) : kNever;
  }

  [[nodiscard]] std::int64_t next_start() const {
    return next_ ? frame_at(next_->start_s) : kNever;
  }

  // An object moves on from the block before it, if that has only just ended.
  void advance(Omissions& omissions) {
    const Block block = next_.value_or(Block{});
    while ((next_ = reader_.next(omissions)) && next_->start_s < block.start_s) {
      omissions.emplace("blocks that are out of order");
    }
    start_ = frame_at(block.start_s);
    const bool follows = end_ >= start_;
    double end_s = block.start_s + block.duration_s;
    if (next_ && next_->start_s < end_s + kRoundingS) end_s = next_->start_s;
    end_ = frame_at(std::min(end_s, item_->object.end_s - item_->object.start_s));
    arrival_ = frame_at(std::min(end_s, block.start_s + block.move_s));
    if (!follows || item_->type != Type::objects || arrival_ == kNever) arrival_ = start_;
    before_ = std::exchange(present_, block);
    settled_ = gains_of(present_);
  }

  [[nodiscard]] Gains gains_of(const Block& block) const {
    Gains gains{};
    if (item_->type == Type::binaural) {
      gains[shape_.harmonics() + (item_->right_ear ? 1 : 0)] = 1;
    } else if (item_->type != Type::hoa) {
      const Position position = block.position.moved_by(item_->object.offset);
      plane_wave_gains(
          shape_.order,
          item_->first.lfe ? kLfeDirection : position.direction(item_->rear_corner_deg), gains);
    } else if (shape_.has(block.acn)) {
      gains[block.acn] = to_sn3d(block.normalisation.value_or(item_->normalisation), block.acn);
    }
    for (float& gain : gains) gain *= block.gain * item_->object.gain;
    return gains;
  }

  [[nodiscard]] Gains gains_at(std::int64_t frame) const {
    if (frame >= arrival_) return settled_;
    const float share = static_cast<float>(frame - start_) / static_cast<float>(arrival_ - start_);
    Block passing;
    passing.position = between(before_.position, present_.position, share);
    passing.gain = std::lerp(before_.gain, present_.gain, share);
    return gains_of(passing);
  }

  // Most objects of a film are digital silence most of the time.
  void mix(Frames<const float> in, Frames<float> out, std::int64_t start, std::int64_t stop) const {
    std::int64_t frame = start;
    while (frame < stop && in.at(frame)[track()] == 0) ++frame;
    if (frame == stop) return;
    const Gains from = gains_at(start);
    Gains slope = gains_at(stop);
    for (int i = 0; i < out.channels; ++i) {
      slope[i] = (slope[i] - from[i]) / static_cast<float>(stop - start);
    }
    for (; frame < stop; ++frame) {
      const float sample = in.at(frame)[track()], steps = static_cast<float>(frame - start);
      float* const scene = out.at(frame);
      for (int i = 0; i < out.channels; ++i) scene[i] += sample * (from[i] + steps * slope[i]);
    }
  }

  const Item* item_;
  SceneShape shape_;
  int rate_hz_;
  BlockReader reader_;
  std::optional<Block> next_;
  Block before_, present_;
  std::int64_t start_ = 0, arrival_ = 0, end_ = -1;  // of the present block, and of its move
  Gains settled_{};                                  // from the arrival on
};

Renderer::Renderer(std::shared_ptr<const Programme> programme, int tracks, int rate_hz)
    : programme_(std::move(programme)),
      tracks_(tracks),
      outputs_(programme_->shape.harmonics() + (programme_->shape.head_locked ? 2 : 0)),
      omissions_(programme_->omissions) {
  for (const Item& item : programme_->items) {
    voices_.emplace_back(*programme_, item, rate_hz, omissions_);
  }
}

Renderer::~Renderer() = default;

std::span<const float> Renderer::process(std::span<const float> samples) {
  const Frames<const float> in{samples, tracks_, position_};
  scene_.assign(samples.size() / tracks_ * outputs_, 0);
  std::vector<bool> played(tracks_);
  for (Voice& voice : voices_) {
    if (voice.add(in, {scene_, outputs_, position_}, omissions_)) played[voice.track()] = true;
  }
  for (const Voice& voice : voices_) {
    if (played[voice.track()]) continue;
    played[voice.track()] = true;
    constexpr float kQuiet = 1e-4f;  // above dither
    std::int64_t frame = position_;
    while (frame < in.end() && std::abs(in.at(frame)[voice.track()]) < kQuiet) ++frame;
    if (frame < in.end()) omissions_.emplace("sound outside the times of its object or blocks");
  }
  position_ = in.end();
  return scene_;
}

std::vector<std::string> Renderer::warnings() const {
  std::vector<std::string> lines = programme_->warnings;
  if (!omissions_.empty()) {
    lines.push_back("not rendered of its ADM metadata: " +
                    join({omissions_.begin(), omissions_.end()}, ", "));
  }
  return lines;
}

}  // namespace bearing::adm
