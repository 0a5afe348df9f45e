// The headers of the uncompressed formats that are read and written without libsndfile.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "tools/audio/audio_format.h"
#include "tools/audio/fields.h"
#include "tools/audio/sample_form.h"
#include "tools/system/input_file.h"

namespace bearing {

// Of a chunk that is read into memory, the rest being ignored.
inline constexpr std::int64_t kMaxChunkBytes = 1 << 16;
inline constexpr int kMaxChunks = 1000;

struct PcmHeader {
  AudioInfo info;
  SampleForm form;
  bool big_endian_chunks = false;
  std::int64_t data_offset = 0;
  std::optional<std::int64_t> data_bytes;  // none: to the end of the file
  bool size_may_be_stale = false;          // a recorder may have gone on past it
  bool riff = false;                       // labels may follow the samples
  std::vector<float> adaptor;              // extended AmbiX: [full set][adaptor_columns]
  int adaptor_columns = 0;
};

// Each gives nothing for another format, or for compressed samples.
std::optional<PcmHeader> read_wave_header(InputFile& file);
std::optional<PcmHeader> read_caf_header(InputFile& file);
std::optional<PcmHeader> read_aiff_header(InputFile& file);
std::optional<PcmHeader> read_pcm_header(InputFile& file);  // whichever it is

// Reads the chunks from the position of a pipe on, and says whether any had labels or tags.
bool read_wave_trailer(InputFile& file, AudioInfo& info);

// All that precedes the samples. Its length does not depend on `data_bytes`, which is not known
// before the end. The samples are big-endian in CAF and AIFF.
std::string write_wave_header(const AudioFormat& format, bool b_format,
                              std::optional<std::int64_t> data_bytes);
std::string write_wave64_header(const AudioFormat& format, std::optional<std::int64_t> data_bytes);
std::string write_caf_header(const AudioFormat& format, std::optional<std::int64_t> data_bytes);
std::string write_aiff_header(const AudioFormat& format, std::optional<std::int64_t> data_bytes);

}  // namespace bearing
