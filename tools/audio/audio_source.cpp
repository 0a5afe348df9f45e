#include "tools/audio/audio_source.h"

#include <algorithm>

#include "tools/text/text.h"

namespace bearing {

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

void AudioSource::report(std::vector<std::string>& lines) const {
  for (const std::string& warning : warnings) add_line(warning, lines);
}

// The tracks of one file share its damage.
void AudioSource::add_line(const std::string& warning, std::vector<std::string>& lines) const {
  std::string line = name + ": " + warning;
  if (std::ranges::count(lines, line) == 0) lines.push_back(std::move(line));
}

}  // namespace bearing
