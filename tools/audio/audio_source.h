// The kinds of file behind an AudioReader.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tools/audio/audio_info.h"
#include "tools/system/input_file.h"

namespace bearing {

class AudioSource {
 public:
  virtual ~AudioSource() = default;

  // Gives the number of frames read: 0 only at the end. A pipe gives what has arrived.
  virtual std::size_t read(std::span<float> samples) = 0;

  // Adds the warnings, each with the name of its file.
  virtual void report(std::vector<std::string>& lines) const;

  std::string name;
  AudioInfo info;
  std::optional<AudioInfo> late_info;  // see AudioReader
  std::vector<std::string> warnings;

 protected:
  void add_line(const std::string& warning, std::vector<std::string>& lines) const;
};

// Uncompressed WAV, RF64, BW64, W64, CAF and AIFF, which libsndfile misreads without a word when
// they are unfinished or come through a pipe. Null for any other file, with nothing read.
std::unique_ptr<AudioSource> open_pcm_source(InputFile& file);

// Ogg Opus of mapping family 3. Null for any other file, with nothing read.
std::unique_ptr<AudioSource> open_projection_source(InputFile& file);

// Null for any other file, with nothing read.
std::unique_ptr<AudioSource> open_wavpack_source(InputFile& file);

// Whatever libsndfile reads.
std::unique_ptr<AudioSource> open_sndfile_source(InputFile& file);

// Throws Error if the channel count or the rate is beyond the limits.
void check_limits(const InputFile& file, double channels, double rate_hz);

}  // namespace bearing
