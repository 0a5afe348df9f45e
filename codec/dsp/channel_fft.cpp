#include "codec/dsp/channel_fft.h"

#include <numbers>
#include <string>
#include <utility>

#include "codec/base/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/channel_fft.cpp"
#include <hwy/foreach_target.h>

#include "codec/dsp/butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bearing::HWY_NAMESPACE {
namespace {

using Index = std::ptrdiff_t;

// A row per point and a column per channel, in each of two planes.
struct Planes {
  float *real, *imag;

  // Swapping the parts before and after a forward transform makes it the inverse.
  [[nodiscard]] Planes swapped() const { return {imag, real}; }
};

Planes work_planes(FftPlan& plan, int pair) {
  return {plan.work[2 * pair * plan.hop].data(), plan.work[(2 * pair + 1) * plan.hop].data()};
}

template <class Tag>
HWY_INLINE Point<Tag> load(Tag tag, Planes planes, Index at) {
  return {hn::LoadU(tag, planes.real + at), hn::LoadU(tag, planes.imag + at)};
}

template <class Tag>
HWY_INLINE void store(Point<Tag> point, Planes planes, Index at) {
  hn::StoreU(point.real, Tag(), planes.real + at);
  hn::StoreU(point.imag, Tag(), planes.imag + at);
}

// One pass of Stockham's self-sorting transform. Each twiddle serves `run` consecutive floats,
// and the run grows by the radix with every pass, so even four channels soon fill a wide vector.
template <int kRadix>
struct Pass {
  template <class Tag>
  static HWY_NOINLINE void run(Tag tag, Planes from, Planes to, Index groups, Index run,
                               const Complex* twiddles, Index twiddle_step) {
    for (Index group = 0; group < groups; ++group) {
      Point<Tag> turns[kRadix];
      BEARING_UNROLL
      for (int k = 1; k < kRadix; ++k) {
        turns[k] = broadcast(tag, twiddles[k * group * twiddle_step]);
      }
      for (Index at = 0; at < run; at += kLanes<Tag>) {
        Point<Tag> points[kRadix];
        BEARING_UNROLL
        for (int k = 0; k < kRadix; ++k) {
          points[k] = load(tag, from, (group + k * groups) * run + at);
        }
        butterfly(points);
        store(points[0], to, group * kRadix * run + at);
        BEARING_UNROLL
        for (int k = 1; k < kRadix; ++k) {
          store(times(points[k], turns[k]), to, (group * kRadix + k) * run + at);
        }
      }
    }
  }
};

// The complex transform. Returns whichever pair of planes ends up with the result.
Planes transform(const FftPlan& plan, Planes from, Planes to) {
  const Complex* twiddles = plan.twiddles.data();
  int done = 1;
  for (const int radix : plan.radices) {
    const int groups = plan.hop / (done * radix);
    const int run = done * plan.work.columns();
    if (radix == 2) run_for_width<Pass<2>>(run, from, to, groups, run, twiddles, 2 * done);
    if (radix == 3) run_for_width<Pass<3>>(run, from, to, groups, run, twiddles, 2 * done);
    if (radix == 4) run_for_width<Pass<4>>(run, from, to, groups, run, twiddles, 2 * done);
    if (radix == 5) run_for_width<Pass<5>>(run, from, to, groups, run, twiddles, 2 * done);
    std::swap(from, to);
    done *= radix;
  }
  return from;
}

// Interleaved samples are not padded, so the last vector of a hop can reach past its end.
template <class Tag>
HWY_INLINE hn::Vec<Tag> load_samples(Tag tag, std::span<const float> samples, Index at) {
  if (HWY_LIKELY(at + kLanes<Tag> <= std::ssize(samples)))
    return hn::LoadU(tag, samples.data() + at);
  float rest[kLanes<Tag>] = {};
  std::copy(samples.begin() + at, samples.end(), rest);
  return hn::LoadU(tag, rest);
}

template <class Tag>
HWY_INLINE void store_samples(hn::Vec<Tag> values, Tag tag, std::span<float> samples, Index at) {
  if (HWY_LIKELY(at + kLanes<Tag> <= std::ssize(samples))) {
    return hn::StoreU(values, tag, samples.data() + at);
  }
  float rest[kLanes<Tag>];
  hn::StoreU(values, tag, rest);
  std::copy_n(rest, std::ssize(samples) - at, samples.begin() + at);
}

struct Forward {
  // Windows the earlier or the later `half` into the planes, and leaves unused lanes zero.
  template <class Tag>
  static HWY_INLINE void window(Tag tag, const FftPlan& plan, std::span<const float> samples,
                                Index half, int first_channel, Planes to) {
    const Index width = plan.work.columns();
    const Index channels = plan.channels;
    const Index hop = plan.hop;
    const float* gains = plan.window.data() + half * hop;
    for (Index lane = 0; lane < width; lane += kLanes<Tag>) {
      const Index channel = first_channel + lane;
      const auto used = hn::FirstN(tag, std::clamp<Index>(channels - channel, 0, kLanes<Tag>));
      const Index column = std::min(channel, channels - 1);
      for (Index i = 0; i < hop; i += 2) {
        const auto even = load_samples(tag, samples, i * channels + column);
        const auto odd = load_samples(tag, samples, (i + 1) * channels + column);
        store(Point<Tag>{hn::IfThenElseZero(used, hn::Mul(even, hn::Set(tag, gains[i]))),
                         hn::IfThenElseZero(used, hn::Mul(odd, hn::Set(tag, gains[i + 1])))},
              to, ((half * hop + i) >> 1) * width + lane);
      }
    }
  }

  // Separates the spectra of the even and the odd samples, and joins them into the whole's.
  template <class Tag>
  static HWY_INLINE void split(Tag tag, const FftPlan& plan, Planes from, Planes to, Index step) {
    const Index width = plan.work.columns();
    const Index hop = plan.hop;
    const Complex* twiddles = plan.twiddles.data();
    for (Index lane = 0; lane < width; lane += kLanes<Tag>) {
      for (Index bin = 0; 2 * bin <= hop; ++bin) {
        const Index mirror = hop - bin;
        const auto low = load(tag, from, bin * width + lane);
        const auto high = conjugate(load(tag, from, (bin == 0 ? 0 : mirror) * width + lane));
        const auto even = scaled(plus(low, high), 0.5f);
        const auto odd = times(scaled(minus(low, high), 0.5f), broadcast(tag, twiddles[bin]));
        store(minus_i(even, odd), to, bin * step + lane);
        store(conjugate(plus_i(even, odd)), to, mirror * step + lane);
      }
    }
  }

  template <class Tag>
  static HWY_NOINLINE void run(Tag tag, FftPlan* plan, std::span<const float> earlier,
                               std::span<const float> later, Rows spectrum) {
    const Planes input = work_planes(*plan, 0);
    for (int first = 0; first < plan->channels; first += plan->work.columns()) {
      for (int half = 0; half < 2; ++half) {
        window(tag, *plan, half == 0 ? earlier : later, half, first, input);
      }
      const Planes result = transform(*plan, input, work_planes(*plan, 1));
      split(tag, *plan, result, {spectrum[0].data() + first, spectrum[1].data() + first},
            Index{2} * spectrum.stride);
    }
  }
};

struct Inverse {
  // Undoes Forward::split. The imaginary parts of the first and last bin are ignored.
  template <class Tag>
  static HWY_INLINE void join(Tag tag, const FftPlan& plan, const float* bins, Index stride,
                              Planes to) {
    const Index width = plan.work.columns();
    const Index hop = plan.hop;
    const Complex* twiddles = plan.twiddles.data();
    for (Index lane = 0; lane < width; lane += kLanes<Tag>) {
      const auto first = hn::LoadU(tag, bins + lane);
      const auto last = hn::LoadU(tag, bins + 2 * hop * stride + lane);
      store(Point<Tag>{hn::Add(first, last), hn::Sub(first, last)}, to, lane);
      for (Index bin = 1; 2 * bin <= hop; ++bin) {
        const float* at = bins + 2 * bin * stride + lane;
        const float* mirror = bins + 2 * (hop - bin) * stride + lane;
        const Point<Tag> low{hn::LoadU(tag, at), hn::LoadU(tag, at + stride)};
        const Point<Tag> high{hn::LoadU(tag, mirror), hn::Neg(hn::LoadU(tag, mirror + stride))};
        const auto even = plus(low, high);
        const auto odd = times(minus(low, high), broadcast(tag, std::conj(twiddles[bin])));
        store(plus_i(even, odd), to, bin * width + lane);
        store(conjugate(minus_i(even, odd)), to, (hop - bin) * width + lane);
      }
    }
  }

  template <class Tag>
  static HWY_INLINE void overlap_add(Tag tag, const FftPlan& plan, Planes from, int first_channel,
                                     Rows overlap, std::span<float> samples) {
    const Index width = plan.work.columns();
    const Index channels = plan.channels;
    const Index hop = plan.hop;
    const float* gains = plan.window.data();
    const Index used = std::min(width, channels - first_channel);
    for (Index lane = (used - 1) / kLanes<Tag> * kLanes<Tag>; lane >= 0; lane -= kLanes<Tag>) {
      const Index channel = first_channel + lane;
      for (Index row = 0; 2 * row < hop; ++row) {
        const auto head = load(tag, from, row * width + lane);
        const auto tail = load(tag, from, (hop / 2 + row) * width + lane);
        BEARING_UNROLL
        for (Index odd = 0; odd < 2; ++odd) {
          const Index i = 2 * row + odd;
          float* kept = overlap.data + i * overlap.stride + channel;
          const auto sum =
              hn::MulAdd(hn::Set(tag, gains[i]), odd ? head.imag : head.real, hn::LoadU(tag, kept));
          hn::StoreU(hn::Mul(hn::Set(tag, gains[hop + i]), odd ? tail.imag : tail.real), tag, kept);
          store_samples(sum, tag, samples, i * channels + channel);
        }
      }
    }
  }

  template <class Tag>
  static HWY_NOINLINE void run(Tag tag, FftPlan* plan, ConstRows spectrum, Rows overlap,
                               std::span<float> samples) {
    const Planes input = work_planes(*plan, 0);
    const int width = plan->work.columns();
    // Last channels first: their unused lanes spill into the first channels of the next sample.
    for (int first = (plan->channels - 1) / width * width; first >= 0; first -= width) {
      join(tag, *plan, spectrum.data + first, spectrum.stride, input);
      const Planes result = transform(*plan, input.swapped(), work_planes(*plan, 1));
      overlap_add(tag, *plan, result.swapped(), first, overlap, samples);
    }
  }
};

void forward(FftPlan& plan, std::span<const float> earlier, std::span<const float> later,
             Rows spectrum) {
  run_for_width<Forward>(plan.work.columns(), &plan, earlier, later, spectrum);
}

void inverse(FftPlan& plan, ConstRows spectrum, Rows overlap, std::span<float> samples) {
  run_for_width<Inverse>(plan.work.columns(), &plan, spectrum, overlap, samples);
}

}  // namespace
}  // namespace bearing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bearing {

HWY_EXPORT(forward);
HWY_EXPORT(inverse);

FftPlan::FftPlan(int hop_samples, int channel_count, std::vector<float> window_of_two_hops)
    : hop(hop_samples), window(std::move(window_of_two_hops)), twiddles(window.size()) {
  set_channels(channel_count);
  int rest = hop;
  for (const int radix : {4, 2, 3, 5}) {
    for (; rest > 1 && rest % radix == 0; rest /= radix) radices.push_back(radix);
  }
  if (rest != 1 || hop % 2 != 0)
    throw_error("the filterbank cannot use a hop of " + std::to_string(hop));
  for (int k = 0; k < 2 * hop; ++k) {
    twiddles[k] = Complex(std::polar(1.0, -std::numbers::pi * k / hop));
  }
}

void FftPlan::set_channels(int count) {
  channels = count;
  work.reshape(4 * hop, std::min(padded_width(channels), 16));
}

void forward_fft(FftPlan& plan, std::span<const float> earlier, std::span<const float> later,
                 Spectrum& spectrum) noexcept {
  assert(spectrum.bins() > plan.hop && spectrum.channels() >= plan.channels);
  HWY_DYNAMIC_DISPATCH(forward)(plan, earlier, later, spectrum.all());
}

void inverse_fft(FftPlan& plan, const Spectrum& spectrum, Matrix& overlap,
                 std::span<float> samples) noexcept {
  assert(spectrum.bins() > plan.hop && spectrum.channels() >= plan.channels);
  HWY_DYNAMIC_DISPATCH(inverse)(plan, spectrum.all(), overlap.all(), samples);
}

}  // namespace bearing
#endif
