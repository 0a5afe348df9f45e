#include <algorithm>
#include <bit>
#include <cctype>
#include <numeric>
#include <utility>

#include "tools/audio/audio_source.h"
#include "tools/audio/pcm_header.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

using Coding = PcmHeader::Coding;
using Converter = void (*)(const char* bytes, std::span<float> samples);

// From little-endian bytes.
template <Coding kCoding, int kBytes>
void convert(const char* bytes, std::span<float> samples) {
  for (float& sample : samples) {
    std::conditional_t<kBytes == 8, std::uint64_t, std::uint32_t> word = 0;
#pragma GCC unroll 8
    for (int i = 0; i < kBytes; ++i)
      word |= decltype(word){static_cast<std::uint8_t>(bytes[i])} << 8 * i;
    bytes += kBytes;
    if constexpr (kCoding == Coding::floating) {
      using Float = std::conditional_t<kBytes == 8, double, float>;
      sample = static_cast<float>(std::bit_cast<Float>(word));
    } else {
      const std::uint32_t offset = kCoding == Coding::unsigned_integer ? 0x80000000 : 0;
      sample = static_cast<float>(static_cast<std::int32_t>((word << (32 - 8 * kBytes)) ^ offset)) *
               0x1p-31f;
    }
  }
}

Converter find_converter(Coding coding, int bytes) {
  if (coding == Coding::unsigned_integer) return convert<Coding::unsigned_integer, 1>;
  if (coding == Coding::floating && bytes == 4) return convert<Coding::floating, 4>;
  if (coding == Coding::floating) return bytes == 8 ? convert<Coding::floating, 8> : nullptr;
  if (bytes == 1) return convert<Coding::signed_integer, 1>;
  if (bytes == 2) return convert<Coding::signed_integer, 2>;
  if (bytes == 3) return convert<Coding::signed_integer, 3>;
  return bytes == 4 ? convert<Coding::signed_integer, 4> : nullptr;
}

bool looks_like_chunk(std::string_view bytes, std::int64_t room, bool big_endian) {
  const auto letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == ' ' || c == '_'; };
  const auto size = static_cast<std::int64_t>(load_field(bytes, 4, 4, big_endian));
  return bytes.size() >= 8 &&
         (std::ranges::all_of(bytes.substr(0, 4), letter) || bytes.starts_with("(c) ")) &&
         (size <= room || size == 0xFFFFFFFF);  // which RF64 has in its table
}

// Whether the samples go on past the end that the header states. They do when a recorder lost power
// before it wrote the size, and when the size wrapped around at 4 GiB.
bool audio_follows(InputFile& file, std::int64_t stated_end, bool big_endian) {
  constexpr std::size_t kMaxPadding = 4096;
  const std::string next = file.peek(stated_end, kMaxPadding);
  const std::int64_t room = file.size().value_or(stated_end + (1 << 24)) - stated_end;
  for (const std::size_t pad : {0, 1}) {
    const auto rest = static_cast<std::string_view>(next).substr(std::min(pad, next.size()));
    if (looks_like_chunk(rest, room, big_endian) || rest.starts_with("ID3") ||
        rest.starts_with("TAG")) {
      return false;
    }
  }
  return next.size() == kMaxPadding || next.find_first_not_of('\0') != std::string::npos;
}

// SoX, when it writes CAF or W64 to a pipe, cannot go back to the header to mend it. So the header
// stands twice before the samples, and once more after them.
void skip_repeated_headers(InputFile& file, PcmHeader& header) {
  const std::int64_t size = header.data_offset;
  const std::string magic = file.peek(0, 8);
  if (header.data_bytes > 0 || file.peek(size, magic.size()) != magic) return;
  file.make_seekable();
  const std::int64_t last = *file.size() - size;
  const bool closed = last >= 2 * size && file.peek(last, magic.size()) == magic;
  header.data_offset = 2 * size;
  header.data_bytes = closed ? std::optional(last - 2 * size) : std::nullopt;
  header.size_may_be_stale = false;
}

class PcmSource final : public AudioSource {
 public:
  PcmSource(InputFile& file, PcmHeader header)
      : file_(file),
        header_(std::move(header)),
        convert_(find_converter(header_.coding, header_.sample_bytes)),
        frame_bytes_(std::int64_t{header_.sample_bytes} * header_.info.channels) {
    if (convert_ == nullptr) {
      file.fail("samples of " + std::to_string(8 * header_.sample_bytes) + " bits cannot be read");
    }
    info = header_.info;
    if (!header_.adaptor.empty()) {
      info.channels += harmonics() - header_.adaptor_columns;
      check_limits(file, info.channels, info.rate_hz);
    }
    file.seek(header_.data_offset);
    if (header_.data_bytes) end_ = header_.data_offset + *header_.data_bytes;
    if (const auto size = file.size()) {
      check_stated_end();
      const std::int64_t end = std::min(end_.value_or(*size), *size);
      info.frames = std::max<std::int64_t>(end - header_.data_offset, 0) / frame_bytes_;
    } else if (header_.data_bytes > 0) {
      info.frames = *header_.data_bytes / frame_bytes_;
    }
  }

  std::size_t read(std::span<float> samples) override {
    const std::size_t frames = receive(samples.size() / info.channels);
    if (frames == 0 && !file_.size() && std::exchange(header_.riff, false)) {
      if (AudioInfo all = info; read_wave_trailer(file_, all)) late_info = std::move(all);
    }
    if (header_.big_endian) {
      const int width = header_.sample_bytes;
      for (std::size_t at = 0; at < frames * frame_bytes_; at += width) {
        std::reverse(&bytes_[at], &bytes_[at] + width);
      }
    }
    if (header_.adaptor.empty()) {
      convert_(bytes_.data(), samples.first(frames * info.channels));
    } else {
      for (std::size_t frame = 0; frame < frames; ++frame) {
        adapt(&bytes_[frame * frame_bytes_], samples.subspan(frame * info.channels));
      }
    }
    return frames;
  }

 private:
  [[nodiscard]] int harmonics() const {
    return static_cast<int>(header_.adaptor.size()) / header_.adaptor_columns;
  }

  void check_stated_end() {
    if (!std::exchange(header_.size_may_be_stale, false) ||
        !audio_follows(file_, *end_, header_.big_endian_chunks))
      return;
    end_.reset();
    // A program that writes to a pipe has no better size to give than 0.
    if (file_.size() || header_.data_bytes > 0) {
      warnings.emplace_back("the file is unfinished: reading past the length in its header");
    }
  }

  // Fills bytes_ with whole frames, waiting for no more than one, and gives their number.
  std::size_t receive(std::size_t max_frames) {
    const std::size_t capacity = max_frames * frame_bytes_;
    if (bytes_.size() < capacity) bytes_.resize(capacity);
    std::size_t have = 0;
    while (have < capacity && (have == 0 || have % frame_bytes_ != 0)) {
      if (end_ == file_.position()) check_stated_end();
      std::size_t wanted = have == 0 ? capacity : frame_bytes_ - have % frame_bytes_;
      if (end_) wanted = std::min<std::size_t>(wanted, *end_ - file_.position());
      if (wanted == 0) break;
      const std::size_t count = file_.read_some({&bytes_[have], wanted});
      if (count == 0) {
        if (end_) warn_of_missing_end();
        break;
      }
      have += count;
    }
    return have / frame_bytes_;
  }

  void warn_of_missing_end() {
    const auto missing_s = static_cast<double>(*end_ - file_.position()) /
                           static_cast<double>(frame_bytes_ * info.rate_hz);
    warnings.push_back("the file is cut short: " + format_number(missing_s, 3) +
                       " s of the length in its header are missing");
    end_.reset();
  }

  // Extended AmbiX: the matrix makes the full set, and any further channels follow it.
  void adapt(const char* bytes, std::span<float> frame) {
    stored_.resize(header_.info.channels);
    convert_(bytes, stored_);
    const auto extra = stored_.begin() + header_.adaptor_columns;
    auto row = header_.adaptor.begin();
    for (int acn = 0; acn < harmonics(); ++acn, row += header_.adaptor_columns) {
      frame[acn] = std::inner_product(stored_.begin(), extra, row, 0.0f);
    }
    std::copy(extra, stored_.end(), frame.begin() + harmonics());
  }

  InputFile& file_;
  PcmHeader header_;
  Converter convert_;
  std::int64_t frame_bytes_;
  std::optional<std::int64_t> end_;
  std::vector<char> bytes_;
  std::vector<float> stored_;
};

}  // namespace

std::unique_ptr<AudioSource> open_pcm_source(InputFile& file) {
  auto header = read_wave_header(file);
  if (!header) header = read_caf_header(file);
  if (!header) header = read_aiff_header(file);
  if (!header) return nullptr;
  skip_repeated_headers(file, *header);
  return std::make_unique<PcmSource>(file, std::move(*header));
}

}  // namespace bearing
