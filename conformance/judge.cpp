#include "conformance/judge.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "codec/base/error.h"
#include "tools/files/audio_reader.h"
#include "tools/lab/measure/alignment.h"
#include "tools/lab/measure/probes.h"
#include "tools/system/input_file.h"
#include "tools/text/text.h"

namespace bearing::conformance {
namespace {

constexpr int kStretchFrames = 480;

// A guess at the kind of fault is given if it leaves no more of the reference's energy than this.
constexpr double kExplainedDb = -25;

double power_db(double power) { return 10 * std::log10(power + 1e-30); }

// The largest of some figure, and its place in the output.
struct Worst {
  void offer(double new_power, int at_frame, int in_channel) {
    if (new_power > power) *this = {new_power, at_frame, in_channel};
  }
  [[nodiscard]] std::string place() const {
    return "channel " + std::to_string(channel) + " at sample " + std::to_string(frame);
  }

  double power = 0;
  int frame = 0, channel = 0;
};

struct Differences {
  Worst stretch, sample;
};

Differences measure(const Descriptor& vector, const Audio& reference, const Audio& output) {
  Differences worst;
  int offset = 0;  // of the window in the reference
  for (const Window window : vector.windows) {
    for (int start = 0; start < window.frames; start += kStretchFrames) {
      const int end = std::min(start + kStretchFrames, window.frames);
      for (int channel = 0; channel < reference.channels; ++channel) {
        double energy = 0;
        for (int i = start; i < end; ++i) {
          const double error =
              output.at(window.first + i, channel) - reference.at(offset + i, channel);
          energy += error * error;
          worst.sample.offer(error * error, window.first + i, channel);
        }
        worst.stretch.offer(energy / (end - start), window.first + start, channel);
      }
    }
    offset += window.frames;
  }
  return worst;
}

// Wrong levels, signs and normalisations are all a gain for each channel.
std::optional<std::string> explain_by_gains(const Audio& reference, const Audio& part) {
  Audio fitted = reference;
  std::vector<double> gains;
  std::vector<std::string> wrong;
  for (int channel = 0; channel < reference.channels; ++channel) {
    if (level_db(reference, channel) < total_level_db(reference) - 60) continue;
    double shared = 0, energy = 0;
    for (int i = 0; i < reference.frames(); ++i) {
      shared += double{reference.at(i, channel)} * part.at(i, channel);
      energy += double{reference.at(i, channel)} * reference.at(i, channel);
    }
    const double gain = gains.emplace_back(shared / energy);
    for (int i = 0; i < fitted.frames(); ++i) fitted.at(i, channel) *= static_cast<float>(gain);
    if (std::abs(gain - 1) > 0.01) {
      wrong.push_back(std::to_string(channel) + " by " + format_number(gain, 2));
    }
  }
  if (wrong.empty() || difference_db(fitted, part) > kExplainedDb) return std::nullopt;
  if (const auto [least, most] = std::ranges::minmax(gains); least > 0.99 * most) {
    return "the level is off by " + format_number(power_db(most * most), 1) + " dB";
  }
  return "channels are scaled: " + join(wrong, ", ");
}

std::optional<std::string> explain_by_delay(const Audio& reference, const Audio& part) {
  const int delay = find_delay(reference, part);
  const int overlap = reference.frames() - std::abs(delay);
  if (delay == 0 || overlap < kStretchFrames ||
      difference_db(reference.excerpt(std::max(-delay, 0), overlap),
                    part.excerpt(std::max(delay, 0), overlap)) > kExplainedDb) {
    return std::nullopt;
  }
  return "it is " + std::to_string(std::abs(delay)) + " samples " + (delay > 0 ? "late" : "early");
}

// The likely cause of a difference, to append to its report.
std::string explain(const Audio& reference, const Audio& part) {
  if (peak(part) == 0) return "; it is silent";
  std::optional<std::string> cause = explain_by_gains(reference, part);
  if (!cause) cause = explain_by_delay(reference, part);
  return cause ? "; " + *cause : "";
}

// Stops some way past `frames`, since a faulty decoder may have written any amount.
Audio read_audio(const std::string& path, int frames) {
  AudioReader reader(path);
  if (reader.info().rate_hz != kSampleRate) {
    throw Error("its rate is " + std::to_string(reader.info().rate_hz) + " Hz, not 48000");
  }
  Audio audio = Audio::silence(reader.info().channels, frames + kSampleRate);
  std::span<float> rest = audio.samples;
  while (const std::size_t count = rest.empty() ? 0 : reader.read(rest)) {
    rest = rest.subspan(count * audio.channels);
  }
  if (rest.empty()) throw Error("it is a second or more too long");
  audio.samples.resize(audio.samples.size() - rest.size());
  if (const auto damage = reader.warnings(); !damage.empty()) throw Error(damage[0]);
  return audio;
}

std::string wrong_length(int frames, int wanted) {
  return "it has " + std::to_string(frames) + " samples, not " + std::to_string(wanted);
}

// The whole output of a decoder that was right up to `start`, and went on with `rest`.
Audio completed(const Descriptor& vector, const Audio& reference, int start, const Audio& rest) {
  Audio whole = rest.excerpt(-start, start + rest.frames());
  int offset = 0;
  for (const Window window : vector.windows) {
    if (window.first < start) whole.add(reference.excerpt(offset, window.frames), window.first);
    offset += window.frames;
  }
  return whole;
}

bool is_within_packet(std::string_view line) {
  constexpr std::array kWords = {"boost", "band", "signature", "layer", "ceilings"};
  return std::ranges::any_of(kWords, [line](const char* word) { return line.starts_with(word); });
}

Verdict judge_dump(std::string_view reference, std::string_view output) {
  if (output == reference) return {};
  const auto wanted = split(reference, '\n');
  const auto given = split(output, '\n');
  const auto [want, give] = std::ranges::mismatch(wanted, given);
  std::string place = "line " + std::to_string(want - wanted.begin() + 1);
  if (want != wanted.end() && is_within_packet(*want)) {
    const auto packet = std::find_if(std::reverse_iterator(want), wanted.rend(),
                                     [](auto line) { return line.starts_with("packet"); });
    if (packet != wanted.rend()) place += " (" + std::string(*packet) + ")";
  }
  const auto shown = [](const auto& lines, auto line) {
    const bool ended = line == lines.end() || (line->empty() && line + 1 == lines.end());
    return ended ? "the end" : "'" + printable(line->substr(0, 200)) + "'";
  };
  if (want + 1 == wanted.end() && give == given.end()) return {"the last line has no line feed"};
  return {place + ": " + shown(given, give) + " should be " + shown(wanted, want)};
}

}  // namespace

Verdict judge_audio(const Descriptor& vector, const Audio& reference, const Audio& output) {
  if (output.channels != reference.channels) {
    return {"it has " + std::to_string(output.channels) + " channels, not " +
            std::to_string(reference.channels)};
  }
  const Audio part = vector.compared_part(output);
  if (part.frames() != reference.frames()) {
    throw Error(vector.path() + ": its windows do not match its reference");
  }
  if (output.frames() != vector.frames) {
    return {wrong_length(output.frames(), vector.frames) + explain(reference, part)};
  }
  const double level = total_level_db(reference) - power_db(reference.channels);
  const Differences worst = measure(vector, reference, output);
  Verdict verdict{.error_db = power_db(worst.stretch.power) - level,
                  .peak_db = power_db(worst.sample.power) - level};
  if (verdict.error_db > vector.error_db) {
    verdict.fault = "error above " + format_number(vector.error_db, 0) + " dB, worst in " +
                    worst.stretch.place() + explain(reference, part);
  } else if (verdict.peak_db > vector.peak_db) {
    verdict.fault =
        "peak above " + format_number(vector.peak_db, 0) + " dB, worst in " + worst.sample.place();
  }
  return verdict;
}

Verdict judge(const Descriptor& vector, Stage stage, const std::string& output_path, int start) {
  const std::string reference_path = vector.reference_path(stage);
  const bool is_text = stage == Stage::metadata;
  std::string text;
  Audio audio;
  try {
    if (is_text) {
      text = InputFile(output_path).peek(0, kMaxTextBytes);
    } else {
      audio = read_audio(output_path, vector.frames);
    }
  } catch (const Error& error) {
    return {error.what()};
  }
  if (is_text) return judge_dump(read_text(reference_path).content, text);
  const Audio reference = read_audio(reference_path, vector.frames);
  if (start > 0 && audio.channels == reference.channels) {
    if (audio.frames() != vector.frames - start) {
      return {wrong_length(audio.frames(), vector.frames - start)};
    }
    audio = completed(vector, reference, start, audio);
  }
  return judge_audio(vector, reference, audio);
}

}  // namespace bearing::conformance
