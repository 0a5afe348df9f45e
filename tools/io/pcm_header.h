// The headers of the uncompressed formats that are read without libsndfile.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "tools/io/audio_info.h"
#include "tools/io/input_file.h"

namespace bearing {

// Of a chunk that is read into memory, the rest being ignored.
inline constexpr std::int64_t kMaxChunkBytes = 1 << 16;
inline constexpr int kMaxChunks = 1000;

struct PcmHeader {
  enum class Coding { signed_integer, unsigned_integer, floating };

  AudioInfo info;
  Coding coding = Coding::signed_integer;
  int sample_bytes = 0;
  bool big_endian = false, big_endian_chunks = false;
  std::int64_t data_offset = 0;
  std::optional<std::int64_t> data_bytes;  // none: to the end of the file
  bool size_may_be_stale = false;          // a recorder may have gone on past it
  std::vector<float> adaptor;              // extended AmbiX: [full set][adaptor_columns]
  int adaptor_columns = 0;
};

// Each gives nothing for another format, or for compressed samples.
std::optional<PcmHeader> read_wave_header(InputFile& file);
std::optional<PcmHeader> read_caf_header(InputFile& file);
std::optional<PcmHeader> read_aiff_header(InputFile& file);

// An unsigned field of `size` bytes. Bytes that are missing count as 0.
constexpr std::uint64_t load_field(std::string_view bytes, std::size_t offset, std::size_t size,
                                   bool big_endian) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t at = offset + (big_endian ? i : size - 1 - i);
    value = value << 8 | (at < bytes.size() ? static_cast<std::uint8_t>(bytes[at]) : 0);
  }
  return value;
}

}  // namespace bearing
