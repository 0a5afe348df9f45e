#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tools/io/container/track_writer.h"
#include "tools/io/output_file.h"

struct sf_private_tag;  // libsndfile's handle

namespace bearing {

enum class SampleFormat { f32, s24, s16 };

struct AudioFormat {
  int channels = 1;
  int rate_hz = 48000;
  std::optional<SampleFormat> samples{};     // by default f32, or s24 in FLAC
  std::uint32_t channel_mask = 0;            // the loudspeakers, as WAV counts them
  bool fuma = false;                         // what a file named .amb must hold
  std::int64_t max_riff_bytes = 0xFFFFFFFE;  // a longer WAV file becomes RF64
  bool ambix = false;                        // which a container can say
  std::optional<Picture> picture{};          // to be copied into a container
};

// Writes interleaved floats as an OutputFile: FLAC, CAF, AIFF, W64 or a container of video if the
// name ends so, else WAV. Integer samples are rounded and clipped. Failures throw Error.
class AudioWriter {
 public:
  AudioWriter(const std::string& path, const AudioFormat& format);  // "-" is standard output

  void write(std::span<const float> samples);

  // Without it there is no file. Gives lines about what could not be kept.
  std::vector<std::string> commit();

  // By how much the loudest sample was too loud for an integer format, if any was.
  [[nodiscard]] std::optional<float> overshoot_db() const;

 private:
  void open_sndfile(int container);
  [[nodiscard]] std::string wave_header(std::optional<std::int64_t> data_bytes) const;
  [[nodiscard]] int sample_bytes() const;

  AudioFormat format_;
  OutputFile file_;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> sndfile_;
  std::optional<SampleTrackWriter> track_;
  bool b_format_ = false, aiff_ = false;
  std::int64_t data_bytes_ = 0;
  float peak_ = 0;
  std::string bytes_;
};

// A whole file at once.
void write_audio(const std::string& path, const AudioFormat& format,
                 std::span<const float> samples);

}  // namespace bearing
