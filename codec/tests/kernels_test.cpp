// Each vectorised kernel against its plain twin, on every instruction set that this CPU has.
#include "codec/dsp/kernels.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <limits>
#include <numbers>
#include <random>

#include "codec/base/denormals.h"
#include "codec/base/error.h"
#include "codec/dsp/fft.h"
#include "codec/dsp/plain_kernels.h"
#include "codec/dsp/stft.h"

namespace bearing {
namespace {

class EveryTarget : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  std::vector<float> noise(int count) {
    std::vector<float> values(count);
    for (float& value : values) value = std::uniform_real_distribution<float>(-1, 1)(random_);
    return values;
  }

  Matrix noise(int rows, int columns) {
    Matrix matrix(rows, columns);
    for (int row = 0; row < rows; ++row) std::ranges::copy(noise(columns), matrix[row].begin());
    return matrix;
  }

  // Compares the padding too, and a row beyond the result, which must be left alone.
  template <class Kernel>
  void expect_twins(Kernel fast, Kernel plain, const Matrix& a, const Matrix& b, int rows) {
    Matrix expected = noise(rows + 1, b.columns());
    Matrix actual = expected;
    plain(a.all(), b.all(), expected.slice(0, rows));
    fast(a.all(), b.all(), actual.slice(0, rows));
    for (int i = 0; i < (rows + 1) * actual.all().stride; ++i) {
      ASSERT_NEAR(actual.all().data[i], expected.all().data[i], 1e-5)
          << rows << " rows, " << b.rows() << " inner, " << b.columns() << " columns";
    }
  }

 private:
  std::mt19937 random_{1};
};

// A single target runs whatever Highway thinks of the processor.
std::vector<std::int64_t> targets() {
  if (HWY_TARGETS == HWY_STATIC_TARGET) return {HWY_STATIC_TARGET};
  return hwy::SupportedAndGeneratedTargets();
}

INSTANTIATE_TEST_SUITE_P(Kernels, EveryTarget, testing::ValuesIn(targets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

#ifdef __aarch64__
static_assert(HWY_TARGETS == HWY_NEON);
#endif

TEST_P(EveryTarget, ProductsMatchThePlainOnes) {
  for (const int columns : {1, 4, 5, 8, 9, 16, 25, 49, 64, 100}) {
    for (const int rows : {1, 3, 4, 10, 13}) {
      for (const int inner : {0, 1, 5, 16}) {
        const Matrix b = noise(inner, columns);
        expect_twins(multiply, plain::multiply, noise(rows, inner + 1), b, rows);
        expect_twins(multiply_add, plain::multiply_add, noise(rows, inner + 1), b, rows);
        expect_twins(correlate_add, plain::correlate_add, noise(inner, rows + 1), b, rows);
        expect_twins(column_products_add, plain::column_products_add, noise(inner, columns), b, 1);
      }
      for (const Matrix& b : {noise(1, columns), noise(rows, columns)}) {
        const Matrix a = noise(rows, columns + 2);
        expect_twins(multiply_elements, plain::multiply_elements, a, b, rows);
        expect_twins(multiply_elements_add, plain::multiply_elements_add, a, b, rows);
      }
    }
  }
}

TEST_P(EveryTarget, FilterMatchesThePlainOne) {
  constexpr int kBins = 3;
  for (const int outputs : {1, 2, 3, 32}) {
    for (const int channels : {1, 4, 9, 16, 25}) {
      const Matrix in = noise(2 * kBins, channels);
      const Matrix filters = noise(kBins * channels, 2 * outputs);
      for (const int inputs : {channels - 1, channels}) {
        Matrix expected = noise(2 * kBins, outputs);
        Matrix actual = expected;
        plain::filter_add(in.all(), filters.all(), inputs, expected.all());
        filter_add(in.all(), filters.all(), inputs, actual.all());
        for (int i = 0; i < 2 * kBins * actual.all().stride; ++i) {
          ASSERT_NEAR(actual.all().data[i], expected.all().data[i], 1e-5)
              << inputs << " of " << channels << " to " << outputs;
        }
      }
    }
  }
}

struct Shape {
  int hop, channels;
};
constexpr Shape kShapes[] = {{480, 1},  {480, 2},  {240, 3},  {480, 4}, {240, 6}, {240, 9},
                             {480, 16}, {240, 18}, {240, 36}, {512, 2}, {30, 5}};

float sine_window(int i, int hop) {
  return static_cast<float>(std::sin(std::numbers::pi * (i + 0.5) / (2 * hop)));
}

TEST_P(EveryTarget, AnalysisIsTheDftOfTheWindowedSamples) {
  for (const auto [hop, channels] : kShapes) {
    const std::vector<float> hops[] = {noise(hop * channels), noise(hop * channels)};
    StftAnalysis analysis(hop, channels);
    Spectrum spectrum(hop + 1, channels);
    for (const auto& samples : hops) analysis.process(samples, spectrum);

    RealFft fft(2 * hop);
    std::vector<float> windowed(2 * hop);
    std::vector<Complex> bins(hop + 1);
    for (int channel = 0; channel < channels; ++channel) {
      for (int i = 0; i < 2 * hop; ++i) {
        windowed[i] = sine_window(i, hop) * hops[i / hop][i % hop * channels + channel];
      }
      fft.forward(windowed, bins);
      for (int bin = 0; bin <= hop; ++bin) {
        ASSERT_LT(std::abs(spectrum.at(bin, channel) - bins[bin]), 3e-5) << hop << " " << channels;
      }
    }
    const Rows rows = spectrum.all();
    for (int i = 0; i < rows.rows * rows.stride; ++i) {
      if (i % rows.stride < channels) continue;
      ASSERT_EQ(rows.data[i], 0) << "padding of " << channels << " channels";
    }
  }
}

TEST_P(EveryTarget, SynthesisIsTheWindowedInverseDft) {
  for (const auto [hop, channels] : kShapes) {
    Spectrum spectrum(hop + 1, channels);
    for (int row = 0; row < spectrum.all().rows; ++row) {
      std::ranges::copy(noise(channels), spectrum.all()[row].begin());
    }
    StftSynthesis synthesis(hop, channels);
    std::vector<std::vector<float>> hops(2, std::vector<float>(hop * channels));
    synthesis.process(spectrum, hops[0]);
    synthesis.process(Spectrum(hop + 1, channels), hops[1]);

    RealFft fft(2 * hop);
    std::vector<Complex> bins(hop + 1);
    std::vector<float> samples(2 * hop);
    for (int channel = 0; channel < channels; ++channel) {
      for (int bin = 0; bin <= hop; ++bin) bins[bin] = spectrum.at(bin, channel);
      fft.inverse(bins, samples);
      for (int i = 0; i < 2 * hop; ++i) {
        ASSERT_NEAR(hops[i / hop][i % hop * channels + channel],
                    sine_window(i, hop) * samples[i] / (2.0 * hop), 2e-7)
            << hop << " " << channels;
      }
    }
  }
}

TEST_P(EveryTarget, FilterbankReturnsTheInputOneHopLate) {
  for (const auto [hop, channels] : kShapes) {
    StftAnalysis analysis(hop, channels);
    StftSynthesis synthesis(hop, channels);
    Spectrum spectrum(hop + 1, channels);
    std::vector<float> before(hop * channels);
    std::vector<float> output(hop * channels);
    for (int step = 0; step < 4; ++step) {
      if (step == 3) {
        analysis.reset();
        synthesis.reset();
        std::ranges::fill(before, 0.0f);
      }
      const auto input = noise(hop * channels);
      analysis.process(input, spectrum);
      synthesis.process(spectrum, output);
      for (int i = 0; i < hop * channels; ++i) ASSERT_NEAR(output[i], before[i], 2e-6);
      before = input;
    }
  }
}

TEST(Filterbank, RefusesAnOddHopOrALargePrimeFactor) {
  EXPECT_THROW(StftAnalysis(15, 2), Error);
  EXPECT_THROW(StftAnalysis(882, 2), Error);
}

#if defined(__SSE__) || defined(__aarch64__)
TEST(FlushDenormals, LastsForItsScope) {
  const volatile float smallest = std::numeric_limits<float>::min();
  volatile float half = 1;
  {
    const FlushDenormals guard;
    half = smallest / 2;
  }
  EXPECT_EQ(half, 0);
  half = smallest / 2;
  EXPECT_GT(half, 0);
}
#endif

}  // namespace
}  // namespace bearing
