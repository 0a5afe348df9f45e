// What version 2 adds: its syntax, and the algebra of signatures.
#include "codec/format/signatures.h"

#include <gtest/gtest.h>

#include <random>

#include "codec/dsp/kernels.h"
#include "codec/dsp/rank_one.h"
#include "codec/format/grid.h"
#include "codec/format/metadata.h"
#include "codec/format/transport.h"

namespace bearing {
namespace {

constexpr StreamConfig kConfig = {SceneShape::full(3), Framing::standard(), 6, 4, 3, 2};
constexpr StreamConfig kStereo = {{3, 1, false}, Framing::low_delay(), 6, 2, 1, 2, true, 2};

class Dice {
 public:
  int between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  bool chance(int in) { return between(1, in) == 1; }
  void fill(ComplexRows rows) {
    for (int row = 0; row < rows.parts.rows; ++row) {
      for (float& value : rows.parts[row]) value = static_cast<float>(between(-999, 999)) / 999;
    }
  }

 private:
  std::mt19937 random_{1};
};

BandParameters random_band(const StreamConfig& config, Dice& dice) {
  BandParameters band = {config.stereo ? anchor_slots(dice.between(0, 2)) : SlotList{}};
  const int anchored = anchors(config, band);
  band.count = dice.between(2, config.slots);
  band.ambience = dice.between(0, kAmbienceLevels - 1);
  if (anchored > 0) band.pair_gain = dice.between(-kMaxPairGain, kMaxPairGain);
  for (int slot = config.pair_slots(); slot < band.count; ++slot) {
    band[slot] = {coarse_beam(17 * slot + dice.between(0, 1)), dice.between(0, kMaxDirectness)};
    for (int anchor = 0; anchor < anchored; ++anchor) {
      band.predictions[slot][anchor] = dice.between(-kMaxPrediction, kMaxPrediction);
    }
  }
  return band;
}

void add_layers(const StreamConfig& config, Dice& dice, int old_depth, Signature& signature) {
  signature.depth = dice.between(1, kMaxDepth);
  for (int index = 0; index < signature.depth; ++index) {
    Layer& layer = signature.layers[index];
    layer.kind = static_cast<Layer::Kind>(dice.between(index < old_depth ? 0 : Layer::fresh, 2));
    if (layer.kind == Layer::kept) continue;
    layer.step = dice.between(0, kPatternSteps - 1);
    const int size = dice.chance(4) ? kMaxLevel : 5;
    for (int i = 0, end = 2 * harmonic_count(dice.between(1, 3)); i < end; ++i) {
      if (config.scene.has(i / 2)) layer.levels[i] = static_cast<int8_t>(dice.between(-size, size));
    }
  }
  if (signature.has_levels()) signature.home = dice.between(band_of_cell(signature.first), 13);
}

BlockParameters random_block(const StreamConfig& config, const BlockParameters& last, bool key,
                             Dice& dice) {
  BlockParameters block = last;
  for (BandParameters& band : block.bands) {
    if (dice.chance(2)) band = dice.chance(8) ? BandParameters{} : random_band(config, dice);
  }
  block.boost = dice.chance(2) ? 0 : dice.between(1, kMaxBoost);
  for (int& ceiling : block.ceilings) {
    if (dice.chance(3)) ceiling = dice.chance(2) ? 0 : dice.between(1, kMaxCeiling);
  }
  SignatureList& list = block.signatures = {};
  for (int floor = 0, from = 0; floor < kCells - 40; floor = list[list.count++].last) {
    Signature& signature = list[list.count];
    from += dice.between(0, 1);
    const bool held = !key && from < last.signatures.count && !dice.chance(4);
    signature.first = floor + dice.between(0, 20);
    signature.last = signature.first + dice.between(4, 20);
    if (held) signature.from = from++;
    add_layers(config, dice, held ? last.signatures[signature.from].depth : 0, signature);
  }
  return block;
}

TEST(Version2, ComesBackAsItWasWritten) {
  Dice dice;
  for (const StreamConfig& config : {kConfig, kStereo}) {
    MetadataWriter writer;
    MetadataReader reader(config);
    BlockParameters block;
    for (int packet = 0; packet < 200; ++packet) {
      const bool key = packet % 7 == 0;
      block = random_block(config, block, key, dice);
      ASSERT_EQ(reader.read(writer.write({key, config}, block)), Status::ok);
      ASSERT_EQ(reader.parameters(), block);
    }
  }
}

TEST(Version2, GivesTheBoostEvenAfterALoss) {
  MetadataWriter writer;
  MetadataReader reader(kConfig);
  ASSERT_EQ(reader.read(writer.write({true, kConfig}, {.boost = 9})), Status::ok);
  reader.reset();
  EXPECT_EQ(reader.read(writer.write({false, kConfig}, {.boost = 2})), Status::needs_key);
  EXPECT_EQ(reader.boost(), 2);
}

TEST(Version2, RefusesWhatIsOutOfRange) {
  const auto status_of = [](const StreamConfig& config, const auto& change) {
    BlockParameters block;
    change(block);
    MetadataWriter writer;
    return MetadataReader(config).read(writer.write({true, config}, block));
  };
  EXPECT_EQ(status_of(kConfig,
                      [](BlockParameters& block) {
                        block.signatures = {1, {{{.first = 190, .last = 201, .depth = 1}}}};
                        block.signatures[0].layers[0].kind = Layer::fresh;
                        block.signatures[0].home = kBands - 1;
                      }),
            Status::bad_signature);
  EXPECT_EQ(status_of(kConfig, [](BlockParameters& block) { block.ceilings[3] = kMaxCeiling + 1; }),
            Status::bad_ceiling);
  EXPECT_EQ(status_of(kStereo,
                      [](BlockParameters& block) {
                        block.bands[0] = {anchor_slots(2), 0, kMaxPairGain + 1};
                      }),
            Status::bad_pair);
}

TEST(Signatures, LeaveNothingAlongTheirSlotsAndLoseNothing) {
  Dice dice;
  const StreamConfig config = {SceneShape::full(3), Framing::standard(), 6, 2, 2, 2};
  Signatures signatures(config);
  SignatureBasis::Signals layers;
  layers.fill(std::vector<Complex>(config.framing.bins()));
  Spectrum scene(config.framing.bins(), 16), beams(config.framing.bins(), config.slots);
  Matrix columns(16, config.slots);
  BlockParameters block;
  int checked = 0;
  for (int packet = 0; packet < 20; ++packet) {
    block = random_block(config, block, packet == 0, dice);
    signatures.update(block);
    for (int band = 0; band < kBands; ++band) {
      BandMatrices matrices(config, band);
      matrices.update(block.bands[band]);
      signatures.build(band, block, matrices);
      for (int slot = 0; slot < matrices.slot_count(); ++slot) {
        for (int acn = 0; acn < 16; ++acn) columns[acn][slot] = matrices.beams()[slot][acn];
      }
      for (const SignatureBasis& basis : signatures.in_band(band)) {
        const ComplexRows rows{scene.rows(basis.bins())};
        dice.fill(rows);
        const Spectrum original = scene;
        basis.split(scene, layers);
        if (std::norm(layers[basis.depth() - 1][basis.bins().first]) == 0) continue;
        multiply(rows.parts, columns.all(), beams.rows(basis.bins()));
        ASSERT_LT(energy(ComplexRows{beams.rows(basis.bins())}.left(basis.depth())),
                  1e-8 * energy(rows));
        basis.join(layers, scene);
        for (int acn = 0; acn < 16; ++acn) {
          const int bin = basis.bins().first;
          ASSERT_LT(std::abs(scene.at(bin, acn) - original.at(bin, acn)), 2e-3);
        }
        ++checked;
      }
    }
  }
  EXPECT_GT(checked, 150);
}

TEST(Boost, IsUndoneExactlyAndSparesThePairs) {
  StreamConfig config = kStereo;
  config.scene.head_locked = true;
  std::vector<float> samples(config.channels() * config.framing.block(), 1);
  apply_boost(config, 3, 10, samples);
  const std::span last = std::span(samples).last(config.channels());
  EXPECT_TRUE(std::ranges::equal(last, std::array{1, 1, 1024, 1024, 1024, 1024, 1, 1}));
  EXPECT_EQ(samples[2], 8);
  apply_boost(config, -3, -10, samples);
  for (const float sample : samples) ASSERT_NEAR(sample, 1, 1e-5);
}

TEST(RankOne, MatchesPlainArithmetic) {
  Dice dice;
  for (const int columns : {4, 7, 16, 25, 64}) {
    ComplexMatrix rows(5, columns), vector(1, columns), sum(1, columns), weights(1, columns);
    for (ComplexMatrix* matrix : {&rows, &vector, &weights}) dice.fill(matrix->all());
    std::array<Complex, 5> parts;
    project(rows.all(), vector.all(), parts);
    gather(parts, rows.all(), sum.all());
    ComplexMatrix added = rows, weighed = rows;
    add_outer(parts, vector.all(), added.all());
    weigh(rows.all(), weights.all().parts[0], {1, 2}, weighed.all());
    for (int row = 0; row < 5; ++row) {
      Complex part;
      for (int column = 0; column < columns; ++column) {
        const Complex value = rows.all()(row, column), other = vector.all()(0, column);
        part += value * std::conj(other);
        sum.all().add(0, column, -std::conj(parts[row]) * value);
        EXPECT_LT(std::abs(added.all()(row, column) - value - parts[row] * other), 1e-4);
        EXPECT_LT(std::abs(weighed.all()(row, column) -
                           Complex(1, 2) * weights.all()(0, column).real() * value),
                  1e-5);
      }
      EXPECT_LT(std::abs(part - parts[row]), 1e-4);
    }
    EXPECT_LT(energy(sum.all()), 1e-7);
  }
}

}  // namespace
}  // namespace bearing
