#include "tools/files/audio_writer.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "codec/dsp/harmonics.h"
#include "tools/audio/flac_writer.h"
#include "tools/audio/pcm_header.h"
#include "tools/audio/tags.h"
#include "tools/files/own_files.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

static_assert(std::endian::native == std::endian::little, "floats are written as they lie");

void quantize(std::span<const float> samples, int bits, std::span<std::int32_t> words) {
  const auto full_scale = static_cast<float>(1 << (bits - 1));
  std::ranges::transform(samples, words.begin(), [full_scale](float sample) {
    return static_cast<std::int32_t>(
        std::lrint(std::clamp(sample * full_scale, -full_scale, full_scale - 1)));
  });
}

void pack(std::span<const std::int32_t> words, int width, bool big_endian, std::string& bytes) {
  bytes.resize(words.size() * width);
  char* out = bytes.data();
  for (const std::int32_t word : words) {
    for (int i = 0; i < width; ++i) {
      *out++ = static_cast<char>(word >> 8 * (big_endian ? width - 1 - i : i));
    }
  }
}

Tags tags_of(const AudioFormat& format) {
  Tags tags;
  for (const std::string& line : format.tags) {
    const TagLine tag(line);
    tags.push_back({std::string(tag.name), std::string(tag.value)});
  }
  return tags;
}

}  // namespace

AudioWriter::AudioWriter(const std::string& path, AudioFormat format)
    : format_(std::move(format)), file_(path), kind_(kind_of(path)) {
  fit_format();
  if (kind_ == Kind::flac) {
    flac_ = std::make_unique<FlacWriter>(file_, format_);
  } else if (const std::optional<Container> container = container_for_name(path)) {
    if (!track_
             .emplace(file_, ContainerFormat{*container, format_.picture, tags_of(format_)},
                      format_)
             .clips()) {
      format_.samples = SampleFormat::f32;
    }
  } else {
    file_.write(header({}));
  }
}

AudioWriter::~AudioWriter() = default;

AudioWriter::Kind AudioWriter::kind_of(const std::string& path) const {
  const std::string extension = extension_of(path);
  if (container_for_name(path)) return Kind::video;
  for (const char* coded : {".brg", ".mp3", ".ogg", ".oga", ".opus", ".aac", ".wv", ".au"}) {
    if (extension == coded) {
      file_.fail("cannot write that format; use .wav, .flac, .caf, .aiff or .w64");
    }
  }
  if (extension == ".amb") return Kind::amb;
  if (extension == ".w64") return Kind::wave64;
  if (extension == ".caf") return Kind::caf;
  if (extension == ".flac") return Kind::flac;
  const bool aiff = extension == ".aif" || extension == ".aiff" || extension == ".aifc";
  return aiff ? Kind::aiff : Kind::wave;
}

void AudioWriter::fit_format() {
  const bool fuma = format_.convention == Convention::fuma;
  const bool head_locked =
      format_.channels != harmonic_count(harmonic_degree(format_.channels) - 1);
  const auto warn = [this](const std::string& loss) {
    warnings_.push_back(file_.name() + ": " + loss);
  };
  if (kind_ == Kind::amb) {
    if (!fuma) file_.fail("a file named .amb must hold FuMa");
    if (head_locked) {
      file_.fail(
          "a file named .amb has no place for the head-locked pair, which readers would "
          "take for harmonics; use .wav");
    }
  } else if (kind_ == Kind::wave) {
    warnings_ = check_name(file_.name(), "WAV", {".wav", ".wave", ".bwf", ".rf64", ".bw64"});
  } else if (kind_ == Kind::flac) {
    format_.samples = format_.samples.value_or(SampleFormat::s24);
    if (format_.channels > 8 || format_.floating()) {
      file_.fail("FLAC holds at most 8 channels, and no floats");
    }
  } else if (kind_ == Kind::wave64 && format_.channel_mask != 0 && format_.channels > 2) {
    format_.samples = format_.samples.value_or(SampleFormat::s24);
    if (format_.floating()) warn("W64 of floats does not name its loudspeakers; use .wav");
  } else if (kind_ == Kind::aiff) {
    if (time_reference(format_.tags)) warn("AIFF does not keep the timecode; use .wav");
    if (format_.convention.value_or(Convention::ambix) != Convention::ambix &&
        (head_locked || (fuma && format_.channels > 4))) {
      warn("AIFF cannot say that this is not AmbiX; use .wav");
    }
  }
}

std::string AudioWriter::header(std::optional<std::int64_t> data_bytes) const {
  switch (kind_) {
    case Kind::wave64:
      return write_wave64_header(format_, data_bytes);
    case Kind::caf:
      return write_caf_header(format_, data_bytes);
    case Kind::aiff:
      return write_aiff_header(format_, data_bytes);
    default:
      return write_wave_header(format_, kind_ == Kind::amb, data_bytes);
  }
}

void AudioWriter::write(std::span<const float> samples) {
  data_bytes_ += std::ssize(samples) * format_.sample_bytes();
  if (kind_ == Kind::aiff && file_.bytes_written() + std::ssize(samples) * format_.sample_bytes() >
                                 format_.max_riff_bytes) {
    file_.fail("AIFF holds at most 4 GiB");
  }
  if (!format_.floating()) {
    for (const float sample : samples) peak_ = std::max(peak_, std::abs(sample));
  }
  if (track_) return track_->write(samples);
  const bool big_endian = kind_ == Kind::aiff || kind_ == Kind::caf;
  if (format_.floating() && !big_endian) {
    return file_.write({reinterpret_cast<const char*>(samples.data()), samples.size_bytes()});
  }
  words_.resize(samples.size());
  if (format_.floating()) {
    std::ranges::transform(samples, words_.begin(), std::bit_cast<std::int32_t, float>);
  } else {
    quantize(samples, 8 * format_.sample_bytes(), words_);
  }
  if (flac_) return flac_->write(words_);
  pack(words_, format_.sample_bytes(), big_endian, bytes_);
  file_.write(bytes_);
}

std::vector<std::string> AudioWriter::commit() {
  if (track_) {
    warnings_ = track_->finish();
  } else if (flac_) {
    flac_->finish();
  } else if (file_.seekable()) {
    // The others have no padding, or none that all readers can tell from samples.
    const bool padded = kind_ != Kind::caf && kind_ != Kind::wave64;
    file_.write(std::string(padded ? data_bytes_ % 2 : 0, 0));
    file_.overwrite(0, header(data_bytes_));
  }
  file_.commit();
  return warnings_;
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
