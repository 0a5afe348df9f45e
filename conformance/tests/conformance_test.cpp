#include <gtest/gtest.h>
#include <opus.h>

#include <numeric>
#include <set>

#include "codec/format/beams.h"
#include "codec/format/grid.h"
#include "codec/format/ogg_writer.h"
#include "codec/format/syntax.h"
#include "codec/format/transport.h"
#include "conformance/judge.h"
#include "conformance/validator.h"
#include "decoder/ogg/ogg_reader.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/stream_reader.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/random.h"
#include "tools/system/input_file.h"
#include "tools/text/json.h"

namespace bearing::conformance {
namespace {

using Buffer = std::vector<std::uint8_t>;

const Json& constant(const char* name) {
  static const Json all = Json::parse(read_text(BEARING_SOURCE "/format-spec/constants.json"));
  static const Json more = Json::parse(read_text(BEARING_SOURCE "/format-spec/constants-2.json"));
  return all.find(name) != nullptr ? all.at(name) : more.at(name);
}
double number(const char* name) { return constant(name).number(); }
double number(const char* name, int index) { return constant(name).items().at(index).number(); }

TEST(Constants, GiveTheBandsTheGridAndTheLevels) {
  ASSERT_EQ(constant("band_edges_hz").items().size(), kBandEdgesHz.size());
  for (int edge = 0; edge <= kBands; ++edge) {
    EXPECT_EQ(kBandEdgesHz[edge], number("band_edges_hz", edge));
  }

  int beam = kFirstDirection;
  for (int ring = 0; ring < kGridRings; ++ring) {
    const auto size = static_cast<int>(number("ring_sizes", ring));
    for (int point = 0; point < size; ++point, ++beam) {
      const Vec3 wanted = direction_from(360.0f * point / size, 5.0f * ring - 90);
      ASSERT_NEAR(dot(grid_direction(beam), wanted), 1, 1e-6) << beam;
    }
  }
  EXPECT_EQ(beam, kBeamCount);

  ASSERT_EQ(constant("levels").items().size(), kHighestLevel);
  for (const Json& row : constant("levels").items()) {
    const int level = row.at("level").integer(1, kHighestLevel);
    const int order = row.at("order").integer(1, kMaxOrder);
    const int slots = row.at("slots").integer(1, kMaxSlots);
    EXPECT_EQ(level_of({SceneShape::full(order), {}, slots}), level);
    EXPECT_GT(level_of({SceneShape::full(order + 1), {}, slots}), level);
    EXPECT_GT(level_of({SceneShape::full(order), {}, slots + 1}), level);
    EXPECT_EQ(level_of({{order, order}, {}, slots + 1, 0, 0, 2, true}), level);
  }
}

TEST(Constants, GiveTheWeightsAndTheAmbience) {
  const StreamConfig config = {SceneShape::full(kMaxOrder), {}, 1, 5, 3};
  for (int band = 0; band < kBands; ++band) {
    const double hz = band_centre_hz(band);
    for (int acn = 0; acn < kMaxHarmonics; ++acn) {
      const int n = harmonic_degree(acn), m = std::abs(harmonic_index(acn));
      const double odd = number(hz < number("pinna_hz") ? "height_odd_low" : "height_odd_high");
      const double height = (n + m) % 2 == 1 ? odd : m < n ? number("height_even") : 0;
      const double ratio = number("taper_step_hz") * config.taper * std::max(n - 1, 0) / hz;
      const double wanted = std::max(
          std::exp2(-height * config.flatness) / (1 + std::pow(ratio, 4)), number("least_weight"));
      ASSERT_NEAR(harmonic_weight(config, band, acn) / wanted, 1, 1e-5) << band << ", " << acn;
    }
  }
  for (int level = 1; level < kAmbienceLevels; ++level) {
    EXPECT_NEAR(10 * std::log10(ambience_power(level)),
                number("ambience_step_db") * (level - number("unity_ambience")), 1e-4);
  }
  EXPECT_EQ(kShortestRow, number("shortest_row"));
}

// One source of first order has P = 2 and G = 4.
TEST(Constants, GiveTheRidges) {
  BandMatrices matrices({}, 0);
  for (int directness = 1; directness <= kMaxDirectness; ++directness) {
    matrices.update({1, {{{kFirstDirection, directness}}}});
    EXPECT_NEAR(matrices.to_sources()[0][0],
                2 / (4 + 4 * number("ridge", directness) + number("ridge_floor")), 1e-6);
  }
}

// A residual that doubles with each frame is lifted as far as it may be, and shows its delay.
TEST(Constants, GiveTheDecorrelator) {
  const StreamConfig config = {SceneShape::full(2), {}, 1};
  const int band = kBands - 1;
  const BinRange bins = config.framing.band(band);
  Decorrelator decorrelator(config);
  Spectrum residual(config.framing.bins(), 1), copies(config.framing.bins(), 9);
  for (int frame = -10; frame <= 0; ++frame) {
    for (int bin = bins.first; bin < bins.last; ++bin) residual.set(bin, 0, std::exp2f(frame));
    decorrelator.advance();
    decorrelator.push(band, residual, 0);
  }
  decorrelator.spread(band, 1, copies);

  std::set<float> delays;
  int group = 0;
  for (int bin = bins.first + 1; bin < bins.last; ++bin) {
    delays.insert(std::log2(static_cast<float>(number("max_lift")) / std::abs(copies.at(bin, 0))));
    if (copies.at(bin, 0) != copies.at(bin - 1, 0)) group = std::gcd(group, bin);
  }
  EXPECT_EQ(group, number("group_bins"));
  EXPECT_EQ(delays.size(), number("delays"));
  EXPECT_NEAR(*delays.begin(), 1, 1e-5);
}

TEST(Constants, GiveTheStripsAndTheSignalsOfTheSlots) {
  ASSERT_EQ(constant("strip_edges").items().size(), kStripEdges.size());
  for (int edge = 0; edge <= kStrips; ++edge) {
    EXPECT_EQ(kStripEdges[edge], number("strip_edges", edge));
  }
  EXPECT_FLOAT_EQ(kPairMid, number("pair_mid"));
  EXPECT_FLOAT_EQ(kPairSide, number("pair_side"));
  EXPECT_NEAR(20 * std::log10(pair_gain(1)), number("pair_gain_step_db"), 1e-5);
  EXPECT_EQ(kPredictionStep, number("prediction_step"));
  EXPECT_EQ(ceiling_power(static_cast<int>(number("unity_ceiling"))), 1);

  const StreamConfig config = {.scene = {}, .framing = {}, .version = 2, .emphasis = 3};
  const auto corner = static_cast<int>(number("emphasis_corner_hz") / config.framing.bin_hz(1));
  EXPECT_FLOAT_EQ(emphasis_gains(config, true)[corner][0], std::sqrt(2.0f));
}

TEST(Constants, GiveTheCodesOfTheLevels) {
  sim::Random random(3);
  Layer layer = {.kind = Layer::fresh};
  SymbolCounts wanted{}, found{};
  BitWriter bits;
  FieldWriter out(bits, 2, &found);
  for (int round = 0; round < 200; ++round) {
    for (int acn = 0, mean = 40; acn < kMaxHarmonics; ++acn) {
      const int level = acn + 1 == kMaxHarmonics ? 1 : random.below(1 + round % 4);
      layer.levels[2 * acn + 1] = static_cast<std::int8_t>(level);
      const auto code =
          std::ranges::count_if(constant("level_bounds").items(),
                                [&](const Json& bound) { return bound.number() <= mean; });
      ++wanted[static_cast<int>(Code::level_0) + code][level];
      mean = (5 * mean + 24 * level) / 8;
    }
    write_levels(out, SceneShape::full(kMaxOrder), layer);
  }
  found[static_cast<int>(Code::degree)] = {};
  EXPECT_EQ(found, wanted);
}

TEST(Judge, HoldsEachStretchAndEachSampleOfTheWindowsToItsTolerance) {
  const Descriptor vector = {.name = "",
                             .purpose = "",
                             .sections = {},
                             .rules = {},
                             .windows = {{1000, 960}},
                             .frames = 3000};
  Audio output = Audio::silence(2, vector.frames);
  std::ranges::fill(output.samples, 0.1f);
  const Audio reference = vector.compared_part(output);
  const auto fault = [&](int first, int count, float error_db) {
    Audio changed = output;
    for (int i = first; i < first + count; ++i)
      changed.at(i, 1) += 0.1f * std::pow(10, error_db / 20);
    return judge_audio(vector, reference, changed).fault;
  };
  EXPECT_EQ(fault(0, 1000, 0), "");
  EXPECT_EQ(fault(1480, 480, -40.1f), "");
  EXPECT_EQ(fault(1480, 480, -39.9f), "error above -40 dB, worst in channel 1 at sample 1480");
  EXPECT_EQ(fault(1959, 1, -26.1f), "");
  EXPECT_EQ(fault(1959, 1, -25.9f), "peak above -26 dB, worst in channel 1 at sample 1959");
}

// One packet with the same Opus packet in each stream.
Buffer one_packet_file(const StreamConfig& config, const BlockParameters& block, Bytes opus) {
  Buffer packet, file;
  MetadataWriter metadata;
  join_packet(std::vector(config.streams(), opus),
              metadata.write({.key = true, .config = config}, block), packet);
  OggWriter writer(OpusHead::for_stream(config, kSampleRate), {}, Paging::file,
                   [&](Bytes page) { file.insert(file.end(), page.begin(), page.end()); });
  writer.write(packet, config.framing.block(), true, true);
  return file;
}

// Up to a fifth of a second of each link.
Audio play(const Buffer& file, const std::shared_ptr<const Output>& output) {
  MemorySource source(file);
  OggReader packets(source);
  StreamReader reader(packets, output);
  Audio all;
  while (reader.next_link()) {
    std::vector<float> samples(reader.channels() * kSampleRate / 5);
    samples.resize(reader.read(samples) * reader.channels());
    all.samples.insert(all.samples.end(), samples.begin(), samples.end());
  }
  return all;
}

TEST(Decoder, SamplesBeyondTheLimitBecomeZero) {
  const StreamConfig config = {SceneShape::full(1), Framing::low_delay(), 1};
  Buffer opus(40);
  Audio loud = Audio::silence(1, config.framing.block());
  sim::Random random(1);
  for (int tries = 0; peak(loud.excerpt(360, 240)) < 1500; ++tries) {
    ASSERT_LT(tries, 10'000);
    std::ranges::generate(opus, [&] { return random.below(256); });
    opus[0] = 31 << 3;
    OpusDecoder* decoder = opus_decoder_create(kSampleRate, 1, nullptr);
    const int frames = opus_decode_float(decoder, opus.data(), 40, loud.samples.data(), 960, 0);
    opus_decoder_destroy(decoder);
    ASSERT_EQ(frames, 960);
  }
  Audio wanted = loud.excerpt(360, 240);  // what the pre-skip and the delay leave
  for (float& sample : wanted.samples) sample = std::abs(sample) <= 1024 ? sample : 0;
  const Audio played = play(one_packet_file(config, {}, opus), std::make_shared<TransportOutput>());
  EXPECT_LT(difference_db(wanted, played), -80);
}

// Changes bytes of the audio pages, headers included, and mends the checksums.
void damage(Buffer& file, sim::Random& random) {
  const Buffer original = file;
  MemorySource source(original);
  PageReader pages(source);
  while (const std::optional<Page> page = pages.next()) {
    if (page->number() < 2 || random.chance(0.5f)) continue;
    ogg_page copy = page->ogg;
    copy.header = &file[page->offset];
    copy.body = copy.header + copy.header_len;
    const auto size = static_cast<int>(copy.header_len + copy.body_len);
    for (int count = 1 + size / 100; count > 0; --count) {
      copy.header[random.below(size)] ^= 1 << random.below(8);
    }
    ogg_page_checksum_set(&copy);
  }
}

TEST(Decoder, DamagedVectorsGiveFiniteSamplesOrARefusal) {
  const auto output = std::make_shared<AmbisonicOutput>(1);
  sim::Random random(2);
  int played = 0, findings = 0;
  for (const Descriptor& vector : read_descriptors(BEARING_SOURCE "/conformance/vectors")) {
    const std::string bytes = InputFile(vector.stream_path()).peek(0, 1 << 20);
    Buffer file(bytes.begin(), bytes.end());
    for (int round = 0; round < 4; ++round, damage(file, random)) {
      MemorySource source(file);
      validate(source, [&](const Finding&) { ++findings; });
      try {
        EXPECT_TRUE(std::isfinite(peak(play(file, output)))) << vector.name;
        ++played;
      } catch (const Error&) {
        EXPECT_TRUE(round > 0 || vector.refuse) << vector.name;
      }
    }
  }
  EXPECT_GT(played, 100);
  EXPECT_GT(findings, 100);
}

TEST(Validator, WarnsOfABeamAtTheThreshold) {
  const auto rules_broken = [](int second_beam) {
    BlockParameters block;
    block.bands[0] = {{2, {{{650, 0}, {second_beam, 0}}}}, 0};
    const Buffer file =
        one_packet_file({{2, 0, false}, Framing::low_delay(), 2}, block, Buffer{31 << 3});
    MemorySource source(file);
    std::string rules;
    validate(source, [&](const Finding& finding) { rules += finding.rule.name; });
    return rules;
  };
  EXPECT_EQ(rules_broken(718), "clear-of-threshold");  // 0.4 % above it
  EXPECT_EQ(rules_broken(719), "");
  EXPECT_EQ(rules_broken(650), "");
}

// One packet of that size, among packets of 20 ms that bring the link to `link_bytes` in all.
TEST(Validator, WarnsOfALargePacketUpTo512Kilobits) {
  const auto rules_broken = [](size_t large, size_t link_bytes) {
    constexpr StreamConfig kConfig = {{}, Framing::low_delay(), 1, 0, 0, 3};
    const std::array<size_t, 5> sizes = {100, large, 100, 100, link_bytes - large - 300};
    Buffer packet, file;
    MetadataWriter metadata;
    OggWriter writer(OpusHead::for_stream(kConfig, kSampleRate), {}, Paging::file,
                     [&](Bytes page) { file.insert(file.end(), page.begin(), page.end()); });
    for (int i = 0; i < 5; ++i) {
      join_plain_packet(empty_packet(kConfig.framing, 2), {}, metadata.write({true, kConfig}, {}),
                        packet, sizes[i]);
      writer.write(packet, (i + 1) * kConfig.framing.block(), true, i == 4);
    }
    MemorySource source(file);
    std::string rules;
    validate(source, [&](const Finding& finding) { rules += finding.rule.name; });
    return rules;
  };
  EXPECT_EQ(rules_broken(5761, 6400), "packet-size");
  EXPECT_EQ(rules_broken(5760, 6400), "");
  EXPECT_EQ(rules_broken(5761, 6401), "");
  EXPECT_EQ(rules_broken(61'441, 62'000), "packet-framing");
}

}  // namespace
}  // namespace bearing::conformance
