#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>
#include <utility>

#include "tools/audio/audio_source.h"
#include "tools/audio/pcm_header.h"
#include "tools/audio/sample_check.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

// The samples are checked in so many pieces from all over a file.
constexpr std::int64_t kProbes = 32, kProbeSamples = 1024;

// 24-bit integers that were put in 32 bits as they were stay below this.
constexpr float kUnshiftedPeak = 0x1p-8f;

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
        frame_bytes_(std::int64_t{header_.form.bytes} * header_.info.channels) {
    if (!header_.form.can_be_read()) {
      file.fail("samples of " + std::to_string(8 * header_.form.bytes) + " bits cannot be read");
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
      check_form(probe(*info.frames * header_.info.channels));
    } else if (header_.data_bytes > 0) {
      info.frames = *header_.data_bytes / frame_bytes_;
    }
  }

  std::size_t read(std::span<float> samples) override {
    const std::size_t frames = receive(samples.size() / info.channels);
    if (frames == 0 && !file_.size() && std::exchange(header_.riff, false)) {
      if (AudioInfo all = info; read_wave_trailer(file_, all)) late_info = std::move(all);
    }
    if (!form_is_checked_) check_form({bytes_.data(), frames * frame_bytes_});
    samples = samples.first(frames * info.channels);
    if (header_.adaptor.empty()) {
      header_.form.convert(bytes_, samples);
    } else {
      for (std::size_t frame = 0; frame < frames; ++frame) {
        adapt(std::span(bytes_).subspan(frame * frame_bytes_),
              samples.subspan(frame * info.channels));
      }
    }
    watch_level(samples);
    return frames;
  }

 private:
  [[nodiscard]] int harmonics() const {
    return static_cast<int>(header_.adaptor.size()) / header_.adaptor_columns;
  }

  std::string probe(std::int64_t samples) {
    const std::int64_t step = std::max(samples / kProbes, kProbeSamples),
                       width = header_.form.bytes;
    std::string stored;
    for (std::int64_t first = 0; first < samples; first += step) {
      stored += file_.peek(header_.data_offset + first * width,
                           std::min(kProbeSamples, samples - first) * width);
    }
    return stored;
  }

  // Where that finds only silence, and on a pipe, the first samples with sound are checked.
  void check_form(std::string_view stored) {
    const std::optional<FoundForm> found = find_sample_form(header_.form, stored);
    if (!found) return;
    form_is_checked_ = true;
    header_.form = found->form;
    may_be_unshifted_ = found->may_be_unshifted;
    if (!found->warning.empty()) warnings.push_back(found->warning);
  }

  void watch_level(std::span<const float> samples) {
    const auto quiet = [](float sample) { return std::abs(sample) <= kUnshiftedPeak; };
    may_be_unshifted_ = may_be_unshifted_ && std::ranges::all_of(samples, quiet);
    if (!samples.empty() || !std::exchange(may_be_unshifted_, false)) return;
    warnings.emplace_back(
        "its 32-bit samples all stay below -48 dBFS, as those of 16 or 24 bits do if they are "
        "stored "
        "unshifted; if so, raise them with --gain");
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
  void adapt(std::span<char> bytes, std::span<float> frame) {
    stored_.resize(header_.info.channels);
    header_.form.convert(bytes, stored_);
    const auto extra = stored_.begin() + header_.adaptor_columns;
    auto row = header_.adaptor.begin();
    for (int acn = 0; acn < harmonics(); ++acn, row += header_.adaptor_columns) {
      frame[acn] = std::inner_product(stored_.begin(), extra, row, 0.0f);
    }
    std::copy(extra, stored_.end(), frame.begin() + harmonics());
  }

  InputFile& file_;
  PcmHeader header_;
  bool form_is_checked_ = false, may_be_unshifted_ = false;
  std::int64_t frame_bytes_;
  std::optional<std::int64_t> end_;
  std::vector<char> bytes_;
  std::vector<float> stored_;
};

}  // namespace

std::optional<PcmHeader> read_pcm_header(InputFile& file) {
  auto header = read_wave_header(file);
  if (!header) header = read_caf_header(file);
  return header ? header : read_aiff_header(file);
}

std::unique_ptr<AudioSource> open_pcm_source(InputFile& file) {
  std::optional<PcmHeader> header = read_pcm_header(file);
  if (!header) return nullptr;
  skip_repeated_headers(file, *header);
  return std::make_unique<PcmSource>(file, std::move(*header));
}

}  // namespace bearing
