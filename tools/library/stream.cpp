// The stream level of the C API.
#include "decoder/ogg/ogg_reader.h"
#include "decoder/stream_reader.h"
#include "tools/library/listening.h"

using namespace bearing;
using namespace bearing::api;

namespace {

constexpr size_t kDefaultPushBytes = 256 << 10;

class CallbackSource final : public ByteSource {
 public:
  explicit CallbackSource(const bearing_stream_settings& settings) : settings_(settings) {}

  size_t read(std::span<uint8_t> buffer) override {
    const int64_t count = settings_.read(settings_.user, buffer.data(), buffer.size());
    starved_ = count == BEARING_AGAIN && settings_.seek == nullptr;
    if (starved_) return 0;
    if (count < 0 || count > std::ssize(buffer)) throw Failure(BEARING_ERROR_IO, "reading failed");
    return count;
  }

  [[nodiscard]] bool starved() const override { return starved_; }

  [[nodiscard]] std::optional<int64_t> size() const override {
    return settings_.seek != nullptr ? std::optional(settings_.length_bytes) : std::nullopt;
  }

  void seek(int64_t offset) override {
    if (settings_.seek(settings_.user, offset) != 0)
      throw Failure(BEARING_ERROR_IO, "seeking failed");
  }

 private:
  bearing_stream_settings settings_;
  bool starved_ = false;
};

std::unique_ptr<ByteSource> make_source(const bearing_stream_settings& settings) {
  require(settings.seek == nullptr || settings.read != nullptr, "seek needs read");
  if (settings.read != nullptr) return std::make_unique<CallbackSource>(settings);
  const size_t capacity = settings.push_capacity_bytes;
  return std::make_unique<PushSource>(capacity > 0 ? capacity : kDefaultPushBytes);
}

bearing_warning_kind kind_of(const Warning& warning) {
  switch (warning.kind) {
    case Warning::Kind::lost:
      return BEARING_WARNING_LOST;
    case Warning::Kind::bad_packet:
      return BEARING_WARNING_BAD_PACKET;
    case Warning::Kind::jump:
      return BEARING_WARNING_JUMP;
    case Warning::Kind::truncated:
      return BEARING_WARNING_TRUNCATED;
    case Warning::Kind::no_headers:
      return BEARING_WARNING_NO_HEADERS;
    case Warning::Kind::foreign_link:
      break;
  }
  return BEARING_WARNING_FOREIGN_LINK;
}

WarningSink make_sink(const bearing_stream_settings& settings) {
  if (settings.warn == nullptr) return {};
  return [warn = settings.warn, user = settings.user](const Warning& warning) {
    const WarningText text = warning_text(warning);
    const bearing_warning theirs{sizeof theirs, kind_of(warning), warning.position, warning.frames,
                                 text.data()};
    warn(user, &theirs);
  };
}

}  // namespace

struct bearing_stream {
  bearing_stream(const bearing_stream_settings& settings, std::shared_ptr<const Output> output)
      : source(make_source(settings)),
        packets(*source, make_sink(settings)),
        reader(packets, std::move(output)) {}

  [[nodiscard]] PushSource& queue() const {
    auto* pushed = dynamic_cast<PushSource*>(source.get());
    require(pushed != nullptr, "a stream with a read callback takes no pushed bytes");
    return *pushed;
  }

  std::unique_ptr<ByteSource> source;
  OggReader packets;
  StreamReader reader;
};

namespace {

// Runs a call that describes the present link.
template <class Body>
bearing_result about_link(const bearing_stream* stream, Body body) noexcept {
  return guarded([&] {
    const StreamReader& reader = given(stream).reader;
    return reader.in_link() ? body(reader) : BEARING_AGAIN;
  });
}

}  // namespace

bearing_result bearing_stream_open(const bearing_stream_settings* settings,
                                   const bearing_output* output, bearing_stream** stream) {
  return guarded(BEARING_ERROR_STREAM, [&] {
    given(stream) = nullptr;
    *stream = new bearing_stream(read_struct(settings), output_of(output));
    return BEARING_OK;
  });
}

void bearing_stream_close(bearing_stream* stream) { delete stream; }

int64_t bearing_stream_push(bearing_stream* stream, const uint8_t* bytes, size_t count) {
  return guarded(
      [&] { return static_cast<int64_t>(given(stream).queue().push(given(bytes, count))); });
}

bearing_result bearing_stream_push_end(bearing_stream* stream) {
  return guarded([&] {
    given(stream).queue().finish();
    return BEARING_OK;
  });
}

bearing_result bearing_stream_next_link(bearing_stream* stream) {
  return guarded(BEARING_ERROR_STREAM, [&] {
    if (given(stream).reader.next_link()) return BEARING_OK;
    return stream->source->starved() ? BEARING_AGAIN : BEARING_END;
  });
}

int64_t bearing_stream_read(bearing_stream* stream, float* samples, size_t count) {
  return guarded(BEARING_ERROR_STREAM, [&]() -> int64_t {
    StreamReader& reader = given(stream).reader;
    require(reader.in_link(), "bearing_stream_next_link() must come before the first read");
    const auto frames = static_cast<int64_t>(reader.read(given(samples, count)));
    const bool had_room = count >= static_cast<size_t>(reader.channels());
    return frames == 0 && had_room && !reader.link_ended() ? int64_t{BEARING_AGAIN} : frames;
  });
}

bearing_result bearing_stream_seek(bearing_stream* stream, int64_t position) {
  return guarded([&] {
    given(stream).reader.seek(position);
    return BEARING_OK;
  });
}

bearing_result bearing_stream_get_info(const bearing_stream* stream, bearing_stream_info* info) {
  return about_link(stream, [&](const StreamReader& reader) {
    const OggReader& packets = stream->packets;
    const int links = packets.duration() ? static_cast<int>(packets.links().size()) : -1;
    return write_struct({.size = 0,
                         .channels = reader.channels(),
                         .input_rate = reader.link().input_rate(),
                         .link = packets.link_index(),
                         .links = links,
                         .duration_frames = packets.duration().value_or(-1),
                         .position = reader.position(),
                         .block_position = reader.block_position()},
                        info);
  });
}

bearing_result bearing_stream_get_format(const bearing_stream* stream, bearing_format* format) {
  return about_link(stream, [&](const StreamReader& reader) {
    return write_format(reader.link().config, reader.link().mix, format);
  });
}

bearing_result bearing_stream_get_band(const bearing_stream* stream, int index,
                                       bearing_band* band) {
  return about_link(stream, [&](const StreamReader& reader) {
    return write_band(reader.parameters(), index, band);
  });
}

bearing_result bearing_stream_get_tag(const bearing_stream* stream, size_t index, const char** name,
                                      const char** value) {
  return about_link(stream, [&](const StreamReader& reader) {
    const Tags& tags = reader.link().tags;
    if (index >= tags.size()) return BEARING_END;
    given(name) = tags[index].name.c_str();
    given(value) = tags[index].value.c_str();
    return BEARING_OK;
  });
}

bearing_controls* bearing_stream_controls(bearing_stream* stream) {
  return stream != nullptr ? handle_of(stream->reader.controls()) : nullptr;
}
