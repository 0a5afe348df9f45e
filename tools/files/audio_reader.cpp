#include "tools/files/audio_reader.h"

#include <algorithm>
#include <cmath>

#include "tools/audio/convert/resampler.h"
#include "tools/audio/labels.h"
#include "tools/audio/take.h"
#include "tools/text/text.h"
#include "tools/video/contents.h"

namespace bearing {
namespace {

// Gives the number of samples that it set to 0.
std::int64_t silence_bad_samples(std::span<float> samples) {
  const auto bad = [](float sample) { return !(std::abs(sample) <= AudioReader::kMaxSample); };
  const auto count = std::ranges::count_if(samples, bad);
  if (count > 0) std::ranges::replace_if(samples, bad, 0.0f);
  return count;
}

std::unique_ptr<AudioSource> open_source(InputFile& file, const TrackRequest& request) {
  if (file.peek(0, 1).empty()) file.fail("it is empty");
  const bool from_pipe = !file.size();
  std::unique_ptr<AudioSource> source = open_container_source(file, request);
  if (!source) source = open_pcm_source(file);
  if (!source) source = open_wavpack_source(file);
  if (!source) source = open_projection_source(file);
  if (!source) source = open_sndfile_source(file);
  source->name = file.name();
  source->info.from_pipe = from_pipe;
  if (lower_case(file.name()).ends_with(".amb"))
    label(Content::fuma, "the name .amb", source->info);
  return source;
}

}  // namespace

AudioReader::AudioReader(const std::string& path) : AudioReader({path}, Split::channels) {}

AudioReader::AudioReader(const std::vector<std::string>& paths, Split split,
                         const TrackRequest& request) {
  AudioSources sources;
  for (const std::string& path : paths) {
    sources.push_back(
        open_source(*files_.emplace_back(std::make_unique<InputFile>(path)), request));
  }
  source_ = (split == Split::parts ? one_after_another : side_by_side)(std::move(sources));
}

std::size_t AudioReader::read(std::span<float> samples) {
  const std::size_t frames = source_->read(samples);
  bad_samples_ += silence_bad_samples(samples.first(frames * info().channels));
  return frames;
}

void AudioReader::when_idle(const std::function<bool()>& catch_up) {
  for (const auto& file : files_) file->when_idle(catch_up);
}

std::vector<float> AudioReader::read_all(int rate_hz) {
  std::vector<float> samples, block(std::size_t{4096} * info().channels);
  while (const std::size_t frames = read(block)) {
    samples.insert(samples.end(), block.data(), block.data() + frames * info().channels);
  }
  if (rate_hz == info().rate_hz) return samples;
  return resample(samples, info().channels, info().rate_hz, rate_hz);
}

std::vector<std::string> AudioReader::warnings() const {
  std::vector<std::string> lines;
  source_->report(lines);
  if (bad_samples_ > 0) {
    lines.push_back(name() + ": " + std::to_string(bad_samples_) +
                    (bad_samples_ == 1 ? " bad sample" : " bad samples") +
                    " (NaN, infinite or above +36 dBFS) replaced by 0");
  }
  return lines;
}

}  // namespace bearing
