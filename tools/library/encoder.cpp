// Encoding in the C API.
#include <utility>

#include "codec/format/ogg_writer.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/convert/resampler.h"
#include "tools/audio/convert/router.h"
#include "tools/library/boundary.h"
#include "tools/library/encoding.h"
#include "tools/library/mix_layout.h"
#include "tools/load/array_file.h"

using namespace bearing;
using namespace bearing::api;

namespace {

// Read as an integer, since C lets an enum hold any.
template <class Value, size_t kCount>
Value one_of(const Value (&values)[kCount], const auto& theirs, const char* message) {
  unsigned index = 0;
  std::memcpy(&index, &theirs, sizeof index);
  require(index < kCount, message);
  return values[index];
}

Mix mix_of(const bearing_encoder_settings& settings) {
  return one_of({Mix::cardioids, Mix::binaural, Mix::supplied}, settings.mix,
                "there is no such mix");
}

int mix_channels(const bearing_encoder_settings& settings) {
  return mix_of(settings) == Mix::supplied ? 2 : 0;
}

// Passes a supplied mix on, after the `outputs` of the scene.
Router make_router(const bearing_encoder_settings& settings, int outputs) {
  const int more = mix_channels(settings);
  Router router(settings.channels + more, outputs + more);
  for (int side = 0; side < more; ++side) router.connect(settings.channels + side, outputs + side);
  return router;
}

// What the caller's channels are, and how they become the encoder's.
struct Input {
  Sensors sensors;
  Router router;
};

Input input_of(const bearing_encoder_settings& settings, const Warn& warn) {
  const Convention convention = one_of({Convention::ambix, Convention::n3d, Convention::fuma},
                                       settings.convention, "there is no such convention");
  const std::string found = std::to_string(settings.channels) + " channels";
  if (settings.layout != nullptr) {
    require(convention == Convention::ambix && settings.array == nullptr,
            "a layout goes with neither a convention nor an array");
    const Layout layout = load_mix_layout(settings.layout, warn).layout;
    if (layout.channels() != settings.channels) {
      throw Error(found + " are given, but the layout has " + std::to_string(layout.channels()));
    }
    const PannedLayout panned(layout);
    Input input{panned.shape, make_router(settings, panned.shape.harmonics())};
    for (const auto [from, to, gain] : panned.routes) input.router.connect(from, to, gain);
    return input;
  }
  if (settings.array != nullptr) {
    require(convention == Convention::ambix, "the capsules of an array have no convention");
    const Sensors array = load_array(settings.array, warn);
    if (const int capsules = channel_count(array); capsules != settings.channels) {
      throw Error(found + " are given, but the array has " + std::to_string(capsules));
    }
    Input input{array, make_router(settings, settings.channels)};
    for (int i = 0; i < settings.channels; ++i) input.router.connect(i, i);
    return input;
  }
  const auto layout = AmbisonicLayout::find(convention, settings.channels);
  if (!layout) {
    throw Error(found + " are not " + describe(convention) + ", which has " +
                describe_channel_counts(convention) + "; a loudspeaker mix needs its layout");
  }
  Input input{layout->shape, make_router(settings, channel_count(layout->shape))};
  for (int i = 0; i < settings.channels; ++i) {
    input.router.connect(i, layout->routes[i].channel, layout->routes[i].gain);
  }
  return input;
}

int rate_of(const bearing_encoder_settings& settings) {
  if (settings.rate_hz == 0) return kSampleRate;
  require(settings.rate_hz >= kMinRateHz && settings.rate_hz <= kMaxRateHz,
          "the sample rate is not from 4000 to 384000 Hz");
  return settings.rate_hz;
}

Coding coding_of(const bearing_encoder_settings& settings) {
  require(settings.slots >= 0, "the number of slots is negative");
  require(settings.threads >= 0 && settings.threads <= kMaxThreads, "threads is not from 0 to 64");
  Coding coding;
  coding.analysis = one_of({Analysis::greedy, Analysis::music, Analysis::mpdr}, settings.analysis,
                           "there is no such analysis");
  coding.low_delay = settings.low_delay != 0;
  if (settings.bitrate != 0) coding.settings.bitrate = settings.bitrate;
  if (settings.slots != 0) coding.settings.sources = settings.slots - 1;
  coding.settings.cbr = settings.cbr != 0;
  coding.settings.all_key = settings.all_key != 0;
  coding.settings.threads = std::max(settings.threads, 1);

  // A caller that was compiled for an earlier release may hand its packets to that one's decoder.
  const int newest = settings.size <= offsetof(bearing_encoder_settings, format_version) ? 1
                     : settings.size <= offsetof(bearing_encoder_settings, mix)          ? 2
                                                                                         : 3;
  coding.settings.version = settings.format_version != 0 ? settings.format_version : newest;
  coding.mix = mix_of(settings);
  if (settings.mix_bitrate != 0) coding.settings.mix_bitrate = settings.mix_bitrate;
  coding.settings.stereo =
      settings.stereo != 0 || coding.mix != Mix::cardioids || settings.mix_bitrate != 0;
  require(settings.constant_quality != 0 || settings.quality == 0,
          "a quality is set without constant_quality");
  if (settings.constant_quality != 0) coding.settings.quality = settings.quality;
  return coding;
}

Tags tags_of(const bearing_encoder_settings& settings) {
  Tags tags;
  for (const char* const* text = settings.tags; text != nullptr && *text != nullptr; ++text) {
    tags.push_back(parse_tag(*text));
  }
  return tags;
}

}  // namespace

struct bearing_encoder {
  bearing_encoder(const bearing_encoder_settings& chosen, const Warn& warn)
      : settings(chosen),
        input(input_of(chosen, warn)),
        resampler(rate_of(chosen), kSampleRate,
                  channel_count(input.sensors) + mix_channels(chosen)),
        encoder(input.sensors, rate_of(chosen), coding_of(chosen),
                [this](const EncodedPacket& packet) { take(packet); }),
        header(write_opus_head(encoder.head())) {
    for (const std::string& line : encoder.warnings()) warn(line);
    if (chosen.container == BEARING_CONTAINER_NONE) {
      require(tags_of(chosen).empty(), "tags need a container");
      return;
    }
    const bool live = chosen.container == BEARING_CONTAINER_OGG_LIVE;
    require(live || chosen.container == BEARING_CONTAINER_OGG, "there is no such container");
    ogg.emplace(encoder.head(), tags_of(chosen), live ? Paging::live : Paging::file,
                [this](Bytes page) {
                  deliver({page, 0, false, false});
                });
    if (live) ogg->randomise_serial();
  }

  void take(const EncodedPacket& packet) {
    if (ogg) {
      ogg->write(packet.bytes, packet.end_position, packet.key, packet.last);
    } else {
      deliver(packet);
    }
  }

  void deliver(const EncodedPacket& packet) const {
    const bearing_chunk chunk{sizeof chunk,        packet.bytes.data(), packet.bytes.size(),
                              packet.end_position, packet.key ? 1 : 0,  packet.last ? 1 : 0};
    if (settings.write(settings.user, &chunk) != 0)
      throw Failure(BEARING_ERROR_IO, "writing failed");
  }

  // A call that throws leaves the encoder closed, since it may have stopped within a block.
  void close() { require(!std::exchange(closed, true), "the encoder has finished or failed"); }

  bearing_encoder_settings settings;
  Input input;
  Resampler resampler;
  Encoding encoder;
  int64_t frames = 0;
  std::vector<uint8_t> header;
  std::optional<OggWriter> ogg;
  bool closed = false;
};

bearing_result bearing_encoder_create(const bearing_encoder_settings* settings,
                                      bearing_encoder** encoder) {
  return guarded([&] {
    const Warn warn = gather_warnings();
    given(encoder) = nullptr;
    const bearing_encoder_settings chosen = read_struct(settings);
    require(chosen.write != nullptr, "there is no write callback");
    *encoder = new bearing_encoder(chosen, warn);
    return BEARING_OK;
  });
}

void bearing_encoder_destroy(bearing_encoder* encoder) { delete encoder; }

bearing_result bearing_encoder_get_format(const bearing_encoder* encoder, bearing_format* format) {
  return guarded([&] {
    return write_format(given(encoder).encoder.config(), encoder->encoder.has_mix(), format);
  });
}

bearing_result bearing_encoder_get_header(const bearing_encoder* encoder, const uint8_t** bytes,
                                          size_t* count) {
  return guarded([&] {
    given(bytes) = given(encoder).header.data();
    given(count) = encoder->header.size();
    return BEARING_OK;
  });
}

bearing_result bearing_encoder_write(bearing_encoder* encoder, const float* samples, size_t count) {
  return guarded([&] {
    const std::span<const float> input = given(samples, count);
    const int channels = given(encoder).settings.channels + mix_channels(encoder->settings);
    require(count % channels == 0, "the samples are not whole frames");
    encoder->close();
    encoder->encoder.write(encoder->resampler.process(encoder->input.router.process(input)));
    encoder->frames += std::ssize(input) / channels;
    encoder->closed = false;
    return BEARING_OK;
  });
}

bearing_result bearing_encoder_finish(bearing_encoder* encoder) {
  return guarded([&] {
    given(encoder).close();
    encoder->encoder.write(encoder->resampler.finish());
    encoder->encoder.finish(encoder->frames);
    return BEARING_OK;
  });
}
