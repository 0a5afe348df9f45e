#include "tools/io/audio_writer.h"

#include <sndfile.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>

#include "tools/io/text.h"
#include "tools/io/wave_format.h"

namespace bearing {
namespace {

static_assert(std::endian::native == std::endian::little, "floats are written as they lie");

constexpr std::uint32_t kUnknownSize = 0xFFFFFFFF;

std::string field(std::uint64_t value, int size) {
  std::string bytes;
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> 8 * i);
  return bytes;
}

std::string chunk(const char* id, const std::string& body) {
  return id + field(body.size(), 4) + body;
}

// 0 for WAV, which libsndfile can neither write to a pipe nor leave without a channel mask.
int sndfile_container(const std::string& extension) {
  if (extension == ".flac") return SF_FORMAT_FLAC;
  if (extension == ".caf") return SF_FORMAT_CAF;
  if (extension == ".w64") return SF_FORMAT_W64;
  return extension == ".aif" || extension == ".aiff" ? SF_FORMAT_AIFF : 0;
}

template <int kBytes>
void quantize(std::span<const float> samples, std::string& bytes) {
  constexpr float kFullScale = 1 << (8 * kBytes - 1);
  bytes.resize(samples.size() * kBytes);
  char* out = bytes.data();
  for (const float sample : samples) {
    const long value = std::lrint(std::clamp(sample * kFullScale, -kFullScale, kFullScale - 1));
    for (int i = 0; i < kBytes; ++i) *out++ = static_cast<char>(value >> 8 * i);
  }
}

}  // namespace

AudioWriter::AudioWriter(const std::string& path, const AudioFormat& format)
    : format_(format), file_(path), sndfile_(nullptr, sf_close) {
  if (const std::optional<Container> container = container_for_name(path)) {
    if (!track_.emplace(file_, ContainerFormat{*container, format.picture}, format).clips()) {
      format_.samples = SampleFormat::f32;
    }
    return;
  }
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  for (const char* coded : {".brg", ".mp3", ".ogg", ".opus", ".aac"}) {
    if (extension == coded)
      file_.fail("cannot write that format; use .wav, .flac, .caf, .aiff or .w64");
  }
  b_format_ = extension == ".amb";
  if (b_format_ && !format.fuma) file_.fail("a file named .amb must hold FuMa");
  if (!format_.samples)
    format_.samples = extension == ".flac" ? SampleFormat::s24 : SampleFormat::f32;
  if (const int container = sndfile_container(extension)) {
    open_sndfile(container);
  } else {
    file_.write(wave_header({}));
  }
}

int AudioWriter::sample_bytes() const {
  return format_.samples == SampleFormat::s16 ? 2 : format_.samples == SampleFormat::s24 ? 3 : 4;
}

void AudioWriter::open_sndfile(int container) {
  if (container == SF_FORMAT_FLAC && (format_.channels > 8 || sample_bytes() == 4)) {
    file_.fail("FLAC holds at most 8 channels, and no floats");
  }
  SF_INFO info{};
  info.channels = format_.channels;
  info.samplerate = format_.rate_hz;
  info.format = container | (sample_bytes() == 2   ? SF_FORMAT_PCM_16
                             : sample_bytes() == 3 ? SF_FORMAT_PCM_24
                                                   : SF_FORMAT_FLOAT);
  aiff_ = container == SF_FORMAT_AIFF;
  sndfile_.reset(sf_open_fd(file_.descriptor(), SFM_WRITE, &info, SF_FALSE));
  if (!sndfile_) file_.fail(std::string("cannot write: ") + sf_strerror(nullptr));
  sf_command(sndfile_.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
}

// Always of one length: a JUNK chunk keeps the place of the ds64 chunk of RF64 (EBU Tech 3306).
std::string AudioWriter::wave_header(std::optional<std::int64_t> data_bytes) const {
  const unsigned code = format_.samples == SampleFormat::f32 ? kWaveFloat : kWaveInteger;
  const std::uint64_t frame_bytes = static_cast<std::uint64_t>(sample_bytes()) * format_.channels;
  const std::string bits = field(std::uint64_t{8} * sample_bytes(), 2);
  // Old programs know only the plain header, which says all there is to say of one or two channels.
  const bool plain = format_.channels <= 2 && format_.channel_mask == 0;
  const std::string extension =
      plain ? ""
            : bits + field(format_.channel_mask, 4) + field(code, 2) +
                  std::string(b_format_ ? kBFormatGuidTail : kPlainGuidTail);
  const std::string format =
      chunk("fmt ", field(plain ? code : kWaveExtensible, 2) + field(format_.channels, 2) +
                        field(format_.rate_hz, 4) + field(frame_bytes * format_.rate_hz, 4) +
                        field(frame_bytes, 2) + bits + field(extension.size(), 2) + extension);

  constexpr std::int64_t kSizesBytes = 28;
  const std::int64_t data = data_bytes.value_or(0);
  const std::int64_t riff = 4 + 8 + kSizesBytes + std::ssize(format) + 8 + data + data % 2;
  const bool rf64 = riff > format_.max_riff_bytes;
  const std::string sizes = rf64 ? chunk("ds64", field(riff, 8) + field(data, 8) +
                                                     field(data / frame_bytes, 8) + field(0, 4))
                                 : chunk("JUNK", std::string(kSizesBytes, 0));
  const bool stated = data_bytes && !rf64;
  return (rf64 ? "RF64" : "RIFF") + field(stated ? riff : kUnknownSize, 4) + "WAVE" + sizes +
         format + "data" + field(stated ? data : kUnknownSize, 4);
}

void AudioWriter::write(std::span<const float> samples) {
  data_bytes_ += std::ssize(samples) * sample_bytes();
  if (format_.samples != SampleFormat::f32) {
    for (const float sample : samples) peak_ = std::max(peak_, std::abs(sample));
  }
  if (track_) {
    track_->write(samples);
  } else if (sndfile_) {
    if (aiff_ && data_bytes_ > format_.max_riff_bytes - 4096)
      file_.fail("AIFF holds at most 4 GiB");
    if (sf_write_float(sndfile_.get(), samples.data(), std::ssize(samples)) !=
        std::ssize(samples)) {
      file_.fail(std::string("cannot write: ") + sf_strerror(sndfile_.get()));
    }
  } else if (format_.samples == SampleFormat::f32) {
    file_.write(
        std::string_view(reinterpret_cast<const char*>(samples.data()), samples.size_bytes()));
  } else {
    (format_.samples == SampleFormat::s24 ? quantize<3> : quantize<2>)(samples, bytes_);
    file_.write(bytes_);
  }
}

std::vector<std::string> AudioWriter::commit() {
  std::vector<std::string> warnings;
  if (track_) {
    warnings = track_->finish();
  } else if (sndfile_) {
    if (sf_close(sndfile_.release()) != 0) file_.fail("cannot finish the file");
  } else if (file_.seekable()) {
    file_.write(std::string(data_bytes_ % 2, 0));
    file_.overwrite(0, wave_header(data_bytes_));
  }
  file_.commit();
  return warnings;
}

std::optional<float> AudioWriter::overshoot_db() const {
  return peak_ > 1 ? std::optional(20 * std::log10(peak_)) : std::nullopt;
}

void write_audio(const std::string& path, const AudioFormat& format,
                 std::span<const float> samples) {
  AudioWriter writer(path, format);
  writer.write(samples);
  writer.commit();
}

}  // namespace bearing
