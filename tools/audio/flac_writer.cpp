#include "tools/audio/flac_writer.h"

#include <FLAC/metadata.h>

#include <array>
#include <cstdio>
#include <new>

#include "tools/audio/labels.h"

namespace bearing {

FlacWriter::FlacWriter(OutputFile& file, const AudioFormat& format)
    : file_(file),
      channels_(format.channels),
      comments_(FLAC__metadata_object_new(FLAC__METADATA_TYPE_VORBIS_COMMENT),
                FLAC__metadata_object_delete),
      encoder_(FLAC__stream_encoder_new(), FLAC__stream_encoder_delete) {
  if (!comments_ || !encoder_) throw std::bad_alloc();
  add_comment("ENCODER=" + std::string(kOwnMark));
  // Without a mask, the count implies loudspeakers. 0 says that there are none (RFC 9639, 8.6.2).
  if (format.channel_mask != 0 || format.channels > 2) {
    std::array<char, 16> mask{};
    std::snprintf(mask.data(), mask.size(), "0x%04X", format.channel_mask);
    add_comment(std::string("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=") + mask.data());
  }
  for (const std::string& line : tags_with_track_names(format)) add_comment(line);

  FLAC__StreamEncoder* encoder = encoder_.get();
  FLAC__StreamMetadata* blocks = comments_.get();
  FLAC__stream_encoder_set_channels(encoder, format.channels);
  FLAC__stream_encoder_set_bits_per_sample(encoder, 8 * format.sample_bytes());
  FLAC__stream_encoder_set_sample_rate(encoder, format.rate_hz);
  FLAC__stream_encoder_set_streamable_subset(encoder,
                                             FLAC__format_sample_rate_is_subset(format.rate_hz));
  FLAC__stream_encoder_set_metadata(encoder, &blocks, 1);

  const auto write = [](const FLAC__StreamEncoder*, const FLAC__byte* bytes, std::size_t size,
                        std::uint32_t, std::uint32_t, void* self) {
    return static_cast<FlacWriter*>(self)->deliver({reinterpret_cast<const char*>(bytes), size})
               ? FLAC__STREAM_ENCODER_WRITE_STATUS_OK
               : FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
  };
  const auto seek = [](const FLAC__StreamEncoder*, FLAC__uint64 offset, void* self) {
    FlacWriter& writer = *static_cast<FlacWriter*>(self);
    if (!writer.file_.seekable()) return FLAC__STREAM_ENCODER_SEEK_STATUS_UNSUPPORTED;
    writer.position_ = static_cast<std::int64_t>(offset);
    return FLAC__STREAM_ENCODER_SEEK_STATUS_OK;
  };
  const auto tell = [](const FLAC__StreamEncoder*, FLAC__uint64* offset, void* self) {
    *offset = static_cast<FlacWriter*>(self)->position_;
    return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
  };
  check(FLAC__stream_encoder_init_stream(encoder, write, seek, tell, nullptr, this) ==
        FLAC__STREAM_ENCODER_INIT_STATUS_OK);
}

// libFLAC declines what is not UTF-8, and such a tag is left out.
void FlacWriter::add_comment(const std::string& line) {
  std::string text = line;
  FLAC__metadata_object_vorbiscomment_append_comment(
      comments_.get(),
      {static_cast<FLAC__uint32>(text.size()), reinterpret_cast<FLAC__byte*>(text.data())}, 1);
}

bool FlacWriter::deliver(std::string_view bytes) noexcept {
  try {
    if (position_ < file_.bytes_written()) {
      file_.overwrite(position_, bytes);
    } else {
      file_.write(bytes);
    }
    position_ += std::ssize(bytes);
  } catch (const std::exception&) {
    failure_ = std::current_exception();
  }
  return !failure_;
}

void FlacWriter::check(bool done) const {
  if (failure_) std::rethrow_exception(failure_);
  if (!done) file_.fail("cannot write FLAC of this rate and these tags");
}

void FlacWriter::write(std::span<const std::int32_t> samples) {
  if (samples.empty()) return;
  check(FLAC__stream_encoder_process_interleaved(encoder_.get(), samples.data(),
                                                 samples.size() / channels_) != 0);
}

void FlacWriter::finish() { check(FLAC__stream_encoder_finish(encoder_.get()) != 0); }

}  // namespace bearing
