// The two kinds of sound that are written to MP4, MOV, WebM and Matroska, with or without a
// picture. The file must outlive its writer, and is committed after finish(), which gives lines
// about what could not be kept. Failures throw Error.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "codec/format/ogg_opus.h"
#include "tools/audio/container.h"
#include "tools/system/output_file.h"

namespace bearing {

struct AudioFormat;
class Muxer;

struct ContainerFormat {
  Container container;
  std::optional<Picture> picture{};
  Tags tags{};
};

// A bearing stream, from what an OggWriter would be given.
class StreamTrackWriter {
 public:
  StreamTrackWriter(OutputFile& file, const ContainerFormat& format, const OpusHead& head);
  ~StreamTrackWriter();

  // `end_position` is the granule position, with pre-skip and end trim.
  void write(Bytes packet, std::int64_t end_position);

  // The next packet starts at this granule position, and not where the last one ended.
  void resume_at(std::int64_t position);

  std::vector<std::string> finish();

 private:
  std::unique_ptr<Muxer> muxer_;
  std::optional<std::int64_t> position_;  // where the next packet starts
};

// Samples, in a codec that players and video sites expect of the container.
class SampleTrackWriter {
 public:
  SampleTrackWriter(OutputFile& file, const ContainerFormat& format, const AudioFormat& audio);
  ~SampleTrackWriter();

  // Whether the samples are stored as integers, and so can clip.
  [[nodiscard]] bool clips() const;

  void write(std::span<const float> samples);
  std::vector<std::string> finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace bearing
