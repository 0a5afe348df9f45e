#include "tools/io/audio_reader.h"

#include <algorithm>
#include <cmath>

#include "tools/io/audio_source.h"
#include "tools/io/labels.h"
#include "tools/io/resampler.h"
#include "tools/io/text.h"

namespace bearing {
namespace {

// Gives the number of samples that it set to 0.
std::int64_t silence_bad_samples(std::span<float> samples) {
  const auto bad = [](float sample) { return !(std::abs(sample) <= AudioReader::kMaxSample); };
  const auto count = std::ranges::count_if(samples, bad);
  if (count > 0) std::ranges::replace_if(samples, bad, 0.0f);
  return count;
}

}  // namespace

void check_limits(const InputFile& file, double channels, double rate_hz) {
  if (!(channels >= 1 && channels <= kMaxFileChannels)) {
    file.fail("it has " + format_number(channels, 0) + " channels; 1 to " +
              std::to_string(kMaxFileChannels) + " can be read");
  }
  if (!(rate_hz >= kMinRateHz && rate_hz <= kMaxRateHz)) {
    file.fail("its sample rate is outside " + std::to_string(kMinRateHz) + " to " +
              std::to_string(kMaxRateHz) + " Hz");
  }
}

struct AudioReader::Part {
  Part(const std::string& path, const TrackRequest& request) : file(path) {
    if (file.peek(0, 1).empty()) file.fail("it is empty");
    const bool from_pipe = !file.size();
    source = open_container_source(file, request);
    if (!source) source = open_pcm_source(file);
    if (!source) source = open_sndfile_source(file);
    source->info.from_pipe = from_pipe;
    if (lower_case(path).ends_with(".amb")) label(Content::fuma, "the name .amb", source->info);
  }

  // Stops short only at the end.
  std::size_t read_fully(std::span<float> samples) const {
    const std::size_t channels = source->info.channels;
    std::size_t frames = 0;
    while (frames * channels < samples.size()) {
      const std::size_t count = source->read(samples.subspan(frames * channels));
      if (count == 0) break;
      frames += count;
    }
    return frames;
  }

  InputFile file;
  std::unique_ptr<AudioSource> source;
  bool ended_early = false;
};

AudioReader::AudioReader(const std::string& path) : AudioReader(std::vector{path}) {}

AudioReader::AudioReader(std::vector<std::string> paths, const TrackRequest& request) {
  reordered_ = restore_track_order(paths);
  const Part& first = *parts_.emplace_back(std::make_unique<Part>(paths.at(0), request));
  name_ = first.file.name();
  info_ = first.source->info;
  if (paths.size() == 1) return;

  for (const std::string& path : std::span(paths).subspan(1)) {
    const Part& part = *parts_.emplace_back(std::make_unique<Part>(path, request));
    const AudioInfo& info = part.source->info;
    if (info.rate_hz != info_.rate_hz) {
      part.file.fail("its rate is " + std::to_string(info.rate_hz) + " Hz, but that of " + name_ +
                     " is " + std::to_string(info_.rate_hz) + " Hz");
    }
    info_.channels += info.channels;
    info_.frames = std::max(info_.frames, info.frames);
    check_limits(part.file, info_.channels, info_.rate_hz);
  }
  name_ += " and " + std::to_string(paths.size() - 1) + " more";
  label_from_file_names(paths, info_);
}

AudioReader::~AudioReader() = default;

std::size_t AudioReader::read_side_by_side(std::span<float> samples) {
  const std::size_t wanted = samples.size() / info_.channels;
  std::vector<std::size_t> counts;
  std::size_t column = 0;
  for (const auto& part : parts_) {
    const std::size_t channels = part->source->info.channels;
    scratch_.assign(wanted * channels, 0);
    counts.push_back(part->read_fully(scratch_));
    for (std::size_t frame = 0; frame < wanted; ++frame) {
      std::copy_n(&scratch_[frame * channels], channels, &samples[frame * info_.channels + column]);
    }
    column += channels;
  }
  const std::size_t frames = std::ranges::max(counts);
  for (std::size_t i = 0; i < parts_.size(); ++i) parts_[i]->ended_early |= counts[i] < frames;
  return frames;
}

std::size_t AudioReader::read(std::span<float> samples) {
  const std::size_t frames =
      parts_.size() == 1 ? parts_[0]->source->read(samples) : read_side_by_side(samples);
  bad_samples_ += silence_bad_samples(samples.first(frames * info_.channels));
  return frames;
}

void AudioReader::when_idle(const std::function<bool()>& catch_up) {
  for (const auto& part : parts_) part->file.when_idle(catch_up);
}

std::vector<float> AudioReader::read_all(int rate_hz) {
  std::vector<float> samples, block(std::size_t{4096} * info_.channels);
  while (const std::size_t frames = read(block)) {
    samples.insert(samples.end(), block.data(), block.data() + frames * info_.channels);
  }
  if (rate_hz == info_.rate_hz) return samples;
  return resample(samples, info_.channels, info_.rate_hz, rate_hz);
}

std::vector<std::string> AudioReader::warnings() const {
  std::vector<std::string> lines;
  if (reordered_)
    lines.push_back(name_ + ": taken in the order of their tracks, not of the alphabet");
  for (const auto& part : parts_) {
    const std::string prefix = part->file.name() + ": ";
    for (const std::string& warning : part->source->warnings) lines.push_back(prefix + warning);
    if (part->ended_early) lines.push_back(prefix + "shorter than the others; padded with silence");
  }
  if (bad_samples_ > 0) {
    lines.push_back(name_ + ": " + std::to_string(bad_samples_) +
                    (bad_samples_ == 1 ? " bad sample" : " bad samples") +
                    " (NaN, infinite or above +36 dBFS) replaced by 0");
  }
  return lines;
}

}  // namespace bearing
