#pragma once

#include <FLAC/stream_encoder.h>

#include <cstdint>
#include <exception>
#include <memory>
#include <span>

#include "tools/audio/audio_format.h"
#include "tools/system/output_file.h"

namespace bearing {

// FLAC through libFLAC itself, since libsndfile can write neither a channel mask nor a timecode.
class FlacWriter {
 public:
  FlacWriter(OutputFile& file, const AudioFormat& format);

  void write(std::span<const std::int32_t> samples);
  void finish();

 private:
  void add_comment(const std::string& line);
  bool deliver(std::string_view bytes) noexcept;
  void check(bool done) const;

  OutputFile& file_;
  int channels_;
  std::int64_t position_ = 0;
  std::exception_ptr failure_;  // of the file, which must not pass through C
  std::unique_ptr<FLAC__StreamMetadata, void (*)(FLAC__StreamMetadata*)> comments_;
  std::unique_ptr<FLAC__StreamEncoder, void (*)(FLAC__StreamEncoder*)> encoder_;
};

}  // namespace bearing
