#include "tools/cli/recording.h"

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "codec/array/array_presets.h"
#include "tools/cli/console.h"
#include "tools/io/labels.h"
#include "tools/io/text.h"

namespace bearing::cli {
namespace {

constexpr std::size_t kFramesPerRead = 1920;

std::string describe_content(Content content) {
  return content == Content::a_format ? "A-format" : describe(convention_of(content));
}

bool counts_from_zero(const std::vector<int>& channels) {
  return std::ranges::is_sorted(channels) && channels.back() + 1 == std::ssize(channels);
}

}  // namespace

// A slip in the flags is reported before any input is waited for.
Recording::Recording(const std::vector<std::string>& paths, const InputFlags& flags)
    : Recording(paths, flags, flags.load_array()) {}

Recording::Recording(const std::vector<std::string>& paths, const InputFlags& flags,
                     std::optional<MicrophoneArray> array)
    : reader_(paths, flags.request),
      selection_(flags.channels),
      stored_(kFramesPerRead * file().channels) {
  if (selection_.empty()) {
    selection_.resize(file().channels);
    std::iota(selection_.begin(), selection_.end(), 0);
  } else if (const int last = std::ranges::max(selection_) + 1; last > file().channels) {
    throw Error(name() + ": --channels asks for channel " + std::to_string(last) + ", but it has " +
                std::to_string(file().channels));
  }

  // What a file says of itself is about its channels in their own order.
  const Content stated = counts_from_zero(selection_) ? file().content : Content::unknown;
  const std::string detected = "detected from " + file().evidence;
  bool overruled = false;
  if (array) {
    take_as_array(std::move(*array), "declared");
    overruled = stated != Content::a_format;
  } else if (flags.convention) {
    take_as_ambisonics(*flags.convention, "declared");
    overruled = stated == Content::a_format || convention_of(stated) != *flags.convention;
  } else if (stated == Content::a_format) {
    take_as_array(*find_array_preset("tetra"), detected + "; --array names the microphone");
  } else if (stated != Content::unknown) {
    take_as_ambisonics(convention_of(stated), detected);
  } else {
    take_as_ambisonics(Convention::ambix, "assumed, as the file does not say");
    const Content named = content_of_words(std::filesystem::path(paths[0]).stem().string());
    if (named != Content::unknown && named != Content::ambix) {
      doubts_.push_back("read as AmbiX, although its name says " + describe_content(named));
    }
  }
  if (overruled && stated != Content::unknown) {
    doubts_.push_back("read as declared, although " + describe_content(stated) + " is " + detected);
  }
  if (!file().track.empty()) description_ += ", from " + file().track;
  resampler_.emplace(file().rate_hz, kSampleRate, channel_count(sensors_));
}

std::string Recording::channels_found() const {
  const std::string count = std::to_string(selection_.size());
  if (std::ssize(selection_) < file().channels) return name() + ": --channels selects " + count;
  return name() + ": " + (file().track.empty() ? "it" : file().track) + " has " + count +
         (count == "1"   ? " channel"
          : count == "2" ? " channels, as plain stereo does"
                         : " channels");
}

void Recording::take_as_ambisonics(Convention convention, const std::string& reason) {
  const int channels = static_cast<int>(selection_.size());
  auto layout = AmbisonicLayout::find(convention, channels);
  if (!layout) {
    const bool as_fuma = AmbisonicLayout::find(Convention::fuma, channels).has_value();
    throw Error(channels_found() + ", but " + describe(convention) + " has " +
                describe_channel_counts(convention) + "; see " + (as_fuma ? "--input fuma, " : "") +
                "--array and --channels");
  }
  sensors_ = layout->shape;
  if (convention != Convention::ambix) routes_ = std::move(layout->routes);
  // Without Z, sound from above has no first-order part to compare.
  if (layout->shape.full_order > 0) convention_check_.emplace(convention);
  description_ =
      name() + ": " + describe(convention) + " (" + reason + "), " + describe(layout->shape);
}

void Recording::take_as_array(MicrophoneArray array, const std::string& reason) {
  if (array.channels() != std::ssize(selection_)) {
    throw Error(channels_found() + ", but the array " + array.name + " has " +
                std::to_string(array.channels()) + " capsules" +
                (array.channels() < file().channels ? "; pick them with --channels" : ""));
  }
  capsule_monitor_.emplace(array.channels());
  description_ = name() + ": capsules of the array " + array.name + " (" + reason + ")";
  sensors_ = std::move(array);
}

std::span<const float> Recording::route(std::span<const float> samples) {
  const std::size_t from = file().channels, to = channel_count(sensors_);
  if (routes_.empty() && from == to && counts_from_zero(selection_)) return samples;
  const std::size_t frames = samples.size() / from;
  routed_.resize(frames * to);  // the channels that no route leads to stay 0
  for (int i = 0; i < std::ssize(selection_); ++i) {
    const auto [channel, gain] = routes_.empty() ? AmbisonicLayout::Route{i, 1} : routes_[i];
    for (std::size_t frame = 0; frame < frames; ++frame) {
      routed_[frame * to + channel] = gain * samples[frame * from + selection_[i]];
    }
  }
  return routed_;
}

std::span<const float> Recording::read() {
  while (!ended_) {
    const std::size_t frames = reader_.read(stored_);
    if (frames == 0) {
      ended_ = true;
      return resampler_->finish();
    }
    frames_read_ += static_cast<std::int64_t>(frames);
    const auto samples = route(std::span(stored_).first(frames * file().channels));
    if (convention_check_) convention_check_->observe(samples, channel_count(sensors_));
    if (capsule_monitor_) capsule_monitor_->observe(samples);
    if (const auto resampled = resampler_->process(samples); !resampled.empty()) return resampled;
  }
  return {};
}

std::optional<double> Recording::duration_s() const {
  return file().frames ? std::optional(static_cast<double>(*file().frames) / file().rate_hz)
                       : std::nullopt;
}

void Recording::report() const {
  for (const std::string& line : reader_.warnings()) warn(line);
  std::vector<std::string> lines = doubts_;
  if (const auto line = convention_check_ ? convention_check_->warning() : std::nullopt) {
    lines.push_back(*line);
  }
  if (capsule_monitor_) std::ranges::copy(capsule_monitor_->warnings(), std::back_inserter(lines));
  for (const std::string& line : lines) warn(name() + ": " + line);
}

}  // namespace bearing::cli
