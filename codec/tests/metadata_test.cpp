// The grid, the metadata's syntax, and the matrices that follow from it.
#include "codec/format/metadata.h"

#include <gtest/gtest.h>

#include <random>
#include <vector>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/beams.h"
#include "codec/format/grid.h"
#include "codec/format/syntax.h"

namespace bearing {
namespace {

constexpr StreamConfig kConfig = {SceneShape::full(3), Framing::standard(), 6, 4, 3};

using Buffer = std::vector<std::uint8_t>;

Buffer written(MetadataWriter& writer, const BlockParameters& block, bool key,
               StreamConfig config = kConfig) {
  const auto bytes = writer.write({key, config}, block);
  return {bytes.begin(), bytes.end()};
}

// Changes a block in every way that the syntax has a shortcut for, and in some that it has not.
void mutate(BlockParameters& block, std::mt19937& random) {
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  for (int index = 0; index < kBands; ++index) {
    BandParameters& band = block.bands[index];
    if (index > 0 && below(5) == 0) band = block.bands[index - 1];
    if (below(5) == 0) band.count = below(kConfig.slots + 1);
    band.ambience = band.count > 0 ? below(kAmbienceLevels) : 0;
    for (Slot& slot : std::span(band.slots).first(below(2) * band.count)) {
      const int choice = below(5);
      if (choice == 0) slot.beam = below(kConfig.scene.harmonics());
      if (choice == 1) slot.beam = kFirstDirection + below(kGridPoints);
      if (choice == 2) slot.beam = coarse_beam(below(kCoarsePoints));
      if (choice == 3 && is_direction(slot.beam)) {
        slot.beam = step_beam(slot.beam, {below(5) - 2, below(5) - 2}).value_or(slot.beam);
      }
      slot.directness = is_direction(slot.beam) ? below(kMaxDirectness + 1) : 0;
    }
  }
}

TEST(Grid, HasAPointWithinFourDegreesOfAnyDirection) {
  for (const Vec3 direction : fibonacci_sphere(5000)) {
    ASSERT_LT(angle_between_deg(direction, grid_direction(nearest_beam(direction))), 4);
  }
  for (int beam = kFirstDirection; beam < kBeamCount; ++beam) {
    ASSERT_EQ(nearest_beam(grid_direction(beam)), beam);
  }
}

TEST(Grid, FindsAStepForEveryBeamThatAStepReaches) {
  for (int from = kFirstDirection; from < kBeamCount; ++from) {
    for (int step = 0; step < 25; ++step) {
      const auto to = step_beam(from, {step / 5 - 2, step % 5 - 2});
      if (!to) continue;
      const auto found = step_between(from, *to);
      ASSERT_EQ(found ? step_beam(from, *found) : std::nullopt, to) << from << ' ' << step;
    }
  }
}

TEST(Metadata, ComesBackAsItWasWritten) {
  std::mt19937 random(1);
  MetadataWriter writer;
  MetadataReader reader(kConfig);
  BlockParameters block;
  for (int packet = 0; packet < 500; ++packet) {
    const bool key = packet % 7 == 0;
    const BlockParameters previous = block;
    mutate(block, random);
    const Buffer bytes = written(writer, block, key);
    ASSERT_EQ(reader.read(bytes), Status::ok);
    ASSERT_EQ(reader.parameters(), block);

    int bits = key ? 34 : 2;
    for (int band = 0; band < kBands; ++band) {
      bits += count_bits(1, [&](FieldWriter& out) {
        write_band(out, {kConfig, previous, block, band, key}, block.bands[band]);
      });
    }
    ASSERT_EQ((bits + 7) / 8, bytes.size());
  }
}

TEST(Metadata, IsHeldAfterAFaultUntilAKeyPacket) {
  std::mt19937 random(2);
  MetadataWriter writer;
  MetadataReader reader(kConfig);
  BlockParameters first;
  for (int i = 0; i < 20; ++i) mutate(first, random);
  BlockParameters second = first;
  mutate(second, random);
  ASSERT_EQ(reader.read(written(writer, first, true)), Status::ok);

  Buffer cut = written(writer, second, false);
  cut.pop_back();
  EXPECT_EQ(reader.read(cut), Status::truncated_metadata);
  EXPECT_EQ(reader.read(written(writer, second, false)), Status::needs_key);
  StreamConfig other = kConfig;
  other.taper = 0;
  EXPECT_EQ(reader.read(written(writer, second, true, other)), Status::config_changed);
  EXPECT_EQ(reader.parameters(), first);

  EXPECT_EQ(reader.read(written(writer, second, true)), Status::ok);
  EXPECT_EQ(reader.parameters(), second);
}

TEST(Metadata, AValidKeyPacketOfVersion3ChangesFourFieldsAndNoOthers) {
  constexpr StreamConfig kFirst = {kConfig.scene, kConfig.framing, 2, 0, 0, 3};
  constexpr StreamConfig kSecond = {kConfig.scene, kConfig.framing, 6, 5, 2, 3, false, 1};
  MetadataWriter writer;
  MetadataReader reader(kFirst);
  BlockParameters block;
  block.bands[0].count = 6;
  EXPECT_EQ(reader.read(written(writer, block, true, kSecond)), Status::ok);
  EXPECT_EQ(reader.read(written(writer, block, false, kSecond)), Status::ok);
  EXPECT_EQ(reader.read(written(writer, block, true, kFirst)), Status::bad_slot_count);

  std::vector others(6, kFirst);
  others[0].scene.order = 4;
  others[1].scene.full_order = 2;
  others[2].scene.head_locked = true;
  others[3].framing = Framing::low_delay();
  others[4].stereo = true;
  others[5].version = 2;
  for (const StreamConfig& other : others) {
    EXPECT_EQ(reader.read(written(writer, {}, true, other)), Status::config_changed);
  }
  EXPECT_EQ(reader.config(), kSecond);
}

TEST(PacketHeader, NamesAVersionThatItCannotRead) {
  MetadataWriter writer;
  PacketHeader header;
  StreamConfig later = kConfig;
  later.version = kFormatVersion + 1;
  std::array<std::uint8_t, 8> bytes{};
  BitWriter bits(bytes);
  write_header(bits, {true, later});
  EXPECT_EQ(read_header(bytes, header), Status::unsupported_version);
  EXPECT_EQ(header.config.version, later.version);
  EXPECT_EQ(read_header(writer.write({true, kConfig, -3}, {}), header), Status::ok);
  EXPECT_EQ(header.config, kConfig);
  EXPECT_EQ(header.length_correction, -3);
}

// What a decoder makes of the transport, as (slots, harmonics).
Matrix upmix_of(const BandMatrices& matrices) {
  Matrix upmix(matrices.slot_count(), matrices.beams().columns);
  multiply(matrices.to_sources(), matrices.waves(), upmix.all());
  for (int slot = 0; slot < upmix.rows(); ++slot) row_add(1, matrices.to_bed()[slot], upmix[slot]);
  return upmix;
}

TEST(BandMatrices, RebuildASceneThatGivesTheSameTransport) {
  SlotList slots = {4,
                    {{{nearest_beam({1, 0, 0}), 3}, {nearest_beam({0, 1, 1}), 1}, {0, 0}, {8, 0}}}};
  for (int band = 0; band < kBands; ++band) {
    BandMatrices matrices(kConfig, band);
    matrices.update(slots);
    const Matrix upmix = upmix_of(matrices);
    for (int beam = 0; beam < slots.count; ++beam) {
      for (int slot = 0; slot < slots.count; ++slot) {
        EXPECT_NEAR(row_dot(upmix[slot], matrices.beams()[beam]), slot == beam ? 1 : 0, 1e-4);
      }
      for (int acn = 0; acn < upmix.columns(); ++acn) {
        EXPECT_NEAR(row_dot(matrices.missing()[acn], matrices.beams()[beam]), 0, 1e-4);
      }
      // The first source stays out of the later slots.
      if (beam > 0) {
        EXPECT_NEAR(row_dot(matrices.waves()[0], matrices.beams()[beam]), 0, 1e-4);
      }
    }
  }
}

TEST(BandMatrices, IgnoreARepeatedBeam) {
  const Slot front = {nearest_beam({1, 0, 0}), 3};
  BandMatrices matrices(kConfig, 5);
  matrices.update({2, {front, front}});
  const Matrix upmix = upmix_of(matrices);
  EXPECT_GT(row_dot(upmix[0], upmix[0]), 1);
  EXPECT_EQ(row_dot(upmix[1], upmix[1]), 0);
}

TEST(BandMatrices, DoNotDependOnEarlierSlots) {
  std::mt19937 random(3);
  BlockParameters block;
  BandMatrices updated(kConfig, 7);
  for (int i = 0; i < 200; ++i) {
    mutate(block, random);
    BandMatrices fresh(kConfig, 7);
    fresh.update(block.bands[7]);
    updated.update(block.bands[7]);
    const Matrix expected = upmix_of(fresh);
    const Matrix actual = upmix_of(updated);
    for (int slot = 0; slot < expected.rows(); ++slot) {
      ASSERT_TRUE(std::ranges::equal(actual[slot], expected[slot]));
    }
  }
}

}  // namespace
}  // namespace bearing
