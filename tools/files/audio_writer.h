#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tools/audio/audio_format.h"
#include "tools/system/output_file.h"
#include "tools/video/track_writer.h"

namespace bearing {

class FlacWriter;

// Writes interleaved floats as an OutputFile: FLAC, CAF, AIFF, W64 or a container of video if the
// name ends so, else WAV. Each says what its channels are. Integer samples are rounded and clipped.
// Failures throw Error.
class AudioWriter {
 public:
  AudioWriter(const std::string& path, AudioFormat format);  // "-" is standard output
  ~AudioWriter();

  [[nodiscard]] const std::string& name() const noexcept { return file_.name(); }  // for messages

  void write(std::span<const float> samples);

  // Without it there is no file. Gives lines about what could not be kept.
  std::vector<std::string> commit();

  // By how much the loudest sample was too loud for an integer format, if any was.
  [[nodiscard]] std::optional<float> overshoot_db() const;

 private:
  enum class Kind { wave, amb, wave64, caf, aiff, flac, video };

  [[nodiscard]] Kind kind_of(const std::string& path) const;
  void fit_format();
  [[nodiscard]] std::string header(std::optional<std::int64_t> data_bytes) const;

  AudioFormat format_;
  OutputFile file_;
  Kind kind_;
  std::unique_ptr<FlacWriter> flac_;
  std::optional<SampleTrackWriter> track_;
  std::vector<std::string> warnings_;
  std::int64_t data_bytes_ = 0;
  float peak_ = 0;
  std::vector<std::int32_t> words_;
  std::string bytes_;
};

// A whole file at once.
void write_audio(const std::string& path, const AudioFormat& format,
                 std::span<const float> samples);

}  // namespace bearing
