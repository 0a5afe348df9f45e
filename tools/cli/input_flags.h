#pragma once

#include <optional>
#include <string>
#include <vector>

#include "codec/array/microphone_array.h"
#include "codec/dsp/conventions.h"
#include "tools/audio/container.h"
#include "tools/cli/command.h"

namespace bearing::cli {

// What the channels of a recording are, for every command that reads one.
struct InputFlags {
  void declare(Command& command);
  void declare_join(Command& command);  // for one that takes several files

  // Nothing without --array. Throws UsageError for a wrong name, and Error for a bad file.
  [[nodiscard]] std::optional<MicrophoneArray> load_array() const;

  std::optional<Convention> convention;
  std::string array;
  bool join = false;
  std::vector<int> channels;  // from 0; all of them if empty
  TrackRequest request;
};

// From "2-5" or "1,4,2,3" to channels that count from 0. Throws UsageError.
std::vector<int> parse_channels(const std::string& list);

}  // namespace bearing::cli
