// Each stage alone on the whole scene, so that the times add up to those of whole.cpp.
#include <opus.h>

#include "bench/speed/material.h"
#include "codec/dsp/kernels.h"
#include "codec/dsp/plain_kernels.h"
#include "decoder/render/playback.h"
#include "decoder/scene/scene_decoder.h"

namespace bearing::bench {
namespace {

RatePlan plan() { return plan_rate(SceneShape::full(kOrder), kFraming, settings()); }

void for_each_piece(int frames, const std::function<void(std::span<const float>)>& use) {
  const size_t size = static_cast<size_t>(frames) * scene().channels;
  for (size_t at = 0; at + size <= scene().samples.size(); at += size) {
    use(std::span(scene().samples).subspan(at, size));
  }
}

std::vector<TransportBlock> analyse_scene() {
  SceneAnalysis analysis(make_input());
  SceneEncoder encoder(plan());
  RateControl rate(plan());
  std::vector<TransportBlock> blocks;
  for_each_piece(kFraming.block(), [&](auto samples) {
    const auto& block =
        blocks.emplace_back(encoder.process(analysis.process(samples), rate.outlook()));
    rate.allocate(block.demand, {static_cast<std::size_t>(block.metadata_bits / 8)});
  });
  return blocks;
}

void filterbank(benchmark::State& state) {
  const int channels = static_cast<int>(state.range());
  StftAnalysis analysis(kFraming.hop, channels);
  StftSynthesis synthesis(kFraming.hop, channels);
  Spectrum spectrum(kFraming.bins(), channels);
  std::vector<float> hop(kFraming.hop * channels);
  time_passes(state, [&] {
    for_each_piece(kFraming.hop, [&](auto samples) {
      analysis.process(samples.first(hop.size()), spectrum);
      synthesis.process(spectrum, hop);
    });
  });
}

void covariance(benchmark::State& state, void (*kernel)(ConstRows, ConstRows, Rows) noexcept) {
  const Spectrum spectrum(kFraming.bins(), scene().channels);
  Matrix sums(spectrum.channels(), spectrum.channels());
  time_passes(state, [&] {
    for_each_piece(kFraming.hop, [&](auto) {
      for (int band = 0; band < kBands; ++band) {
        kernel(spectrum.rows(kFraming.band(band)), spectrum.rows(kFraming.band(band)), sums.all());
      }
    });
  });
}

// Filterbanks, covariance, direction search, beams and bit allocation.
void scene_encoder(benchmark::State& state) { time_passes(state, analyse_scene); }

// All but a few percent of it is libopus: the floor of an encode.
void packet_encoder(benchmark::State& state) {
  const std::vector<TransportBlock> blocks = analyse_scene();
  const int streams = plan().config.streams();
  time_passes(state, [&] {
    PacketEncoder encoder(plan());
    RateControl rate(plan());
    for (const TransportBlock& block : blocks) {
      const Budget budget = rate.allocate(block.demand, encoder.load(block, {}, 0));
      for (int stream = 0; stream < streams; ++stream) encoder.encode_stream(stream, budget);
      rate.spent(encoder.finish().without_mix);
    }
  });
}

void for_each_packet(benchmark::State& state, const std::function<void(PacketSplitter&)>& use) {
  PacketSplitter splitter(coded_scene().config);
  for (const auto& packet : coded_scene().packets) {
    if (splitter.split(packet) != Status::ok) return state.SkipWithError("a bad packet");
    use(splitter);
  }
}

void metadata_reader(benchmark::State& state) {
  MetadataReader reader(coded_scene().config);
  time_passes(state, [&] {
    for_each_packet(state, [&](PacketSplitter& packet) {
      if (reader.read(packet.metadata()) != Status::ok) state.SkipWithError("bad metadata");
    });
  });
}

// The floor of a decode.
void opus_decoders(benchmark::State& state) {
  std::vector<std::unique_ptr<OpusDecoder, void (*)(OpusDecoder*)>> decoders;
  while (std::ssize(decoders) < coded_scene().config.streams()) {
    decoders.emplace_back(opus_decoder_create(kSampleRate, 1, nullptr), opus_decoder_destroy);
  }
  std::vector<float> samples(kFraming.block());
  time_passes(state, [&] {
    for_each_packet(state, [&](PacketSplitter& packet) {
      for (int stream = 0; stream < packet.stream_count(); ++stream) {
        if (packet.is_empty(stream)) continue;
        const Bytes bytes = packet.plain_packet(stream);
        if (opus_decode_float(decoders[stream].get(), bytes.data(), static_cast<int>(bytes.size()),
                              samples.data(), kFraming.block(), 0) < 0) {
          state.SkipWithError("bad audio");
        }
      }
    });
  });
}

// The filterbank, the matrices, and the ambience with its decorrelation.
void upmixer(benchmark::State& state) {
  const std::vector<TransportBlock> blocks = analyse_scene();
  Upmixer stage(plan().config);
  time_passes(state, [&] {
    for (const TransportBlock& block : blocks) {
      stage.push(plan().config, block.parameters, block.samples);
      while (stage.hops_ready() > 0) stage.next_hop();
    }
  });
}

// Mixing and the filterbank. The decoding that feeds them is not timed.
void playback(benchmark::State& state, const char* target) {
  SceneDecoder decoder(coded_scene().config);
  Playback stage(coded_scene().config, make_output(target));
  std::vector<float> hop(kFraming.hop * stage.channels());
  std::vector<SceneFrame> frames(kHopsPerBlock, SceneFrame(coded_scene().config));
  time_passes(state, [&] {
    for (const auto& packet : coded_scene().packets) {
      state.PauseTiming();
      if (decoder.decode(packet) != Status::ok) state.SkipWithError("a bad packet");
      for (SceneFrame& frame : frames) frame = decoder.next_hop();
      state.ResumeTiming();
      for (const SceneFrame& frame : frames) stage.process(frame, hop);
    }
  });
}

BENCHMARK(filterbank)->ArgName("channels")->Arg(2)->Arg(4)->Arg(16);
BENCHMARK_CAPTURE(covariance, vectors, correlate_add);
BENCHMARK_CAPTURE(covariance, plain, plain::correlate_add);
BENCHMARK(scene_encoder);
BENCHMARK(packet_encoder);
BENCHMARK(metadata_reader);
BENCHMARK(opus_decoders);
BENCHMARK(upmixer);
BENCHMARK_CAPTURE(playback, ambix, "ambix:3");
BENCHMARK_CAPTURE(playback, binaural, "binaural");

}  // namespace
}  // namespace bearing::bench
