#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/audio/channel_map.h"
#include "tools/cli/command.h"

namespace bearing::cli {

// What the channels of a recording are, for every command that reads one.
struct InputFlags {
  void declare(Command& command);
  void declare_input(Command& command, const std::string& help);  // --input alone
  void declare_join(Command& command);  // for one that takes several files

  // Whether a flag says what the channels are, or picks some.
  [[nodiscard]] bool describe_channels() const {
    return convention || !layout.empty() || !array.empty() || !channels.empty();
  }

  // Loads any layout or array. Throws UsageError for a wrong name, and Error for a bad file.
  [[nodiscard]] ChannelChoices choices() const;

  std::optional<Convention> convention;  // or the layout, from --input
  std::string layout;
  std::string array;
  bool join = false;
  std::vector<int> channels;  // from 0; all of them if empty
  TrackRequest request;
};

// From "2-5" or "1,4,2,3" to channels that count from 0. Throws UsageError.
std::vector<int> parse_channels(const std::string& list);

}  // namespace bearing::cli
