#include "tools/cli/input_flags.h"

#include <filesystem>

#include "codec/array/array_presets.h"
#include "tools/audio/audio_info.h"
#include "tools/cli/console.h"
#include "tools/cli/video_flags.h"
#include "tools/load/array_file.h"
#include "tools/text/text.h"

namespace bearing::cli {

// Such as "2-5" or "1,4,2,3".
std::vector<int> parse_channels(const std::string& list) {
  const auto channel = [](std::string_view text) {
    return static_cast<int>(number_in_range(std::string(text), 1, kMaxFileChannels, true)) - 1;
  };
  std::vector<int> channels;
  std::vector<bool> taken(kMaxFileChannels);
  for (const std::string_view item : split(list, ',')) {
    const std::size_t dash = item.find('-');
    const int first = channel(item.substr(0, dash));
    const int last = dash == std::string_view::npos ? first : channel(item.substr(dash + 1));
    const int step = last < first ? -1 : 1;
    for (int index = first; index != last + step; index += step) {
      if (taken[index]) throw UsageError("channel " + std::to_string(index + 1) + " appears twice");
      taken[index] = true;
      channels.push_back(index);
    }
  }
  return channels;
}

void InputFlags::declare(Command& command) {
  command.choice("--input", convention, {"ambix", "n3d", "fuma"},
                 "The Ambisonic convention: ACN/SN3D, ACN/N3D or Furse-Malham. By default what the "
                 "file says of itself, or else ambix");
  Option& option = command.text(
      "--array", "NAME|FILE", array,
      "The channels are the capsules of this array: a name below, a JSON geometry or a SOFA file "
      "of responses. NAME:down, NAME:endfire and NAME:endfire-inverted say how it was mounted");
  Section presets{"Arrays", {}};
  for (const ArrayPreset& preset : array_presets()) {
    option.words.emplace_back(preset.name);
    presets.entries.push_back({std::string(preset.name), std::string(preset.description)});
  }
  command.sections.push_back(std::move(presets));
  command.option("--channels", "LIST",
                 "Take these channels of the file, counted from 1, in this order: 2-5 or 1,4,2,3",
                 [this](const std::string& list) { channels = parse_channels(list); });
  declare_track(command, request);
}

void InputFlags::declare_join(Command& command) {
  command.flag("--join", join, "The input files are the parts of one take, not its channels");
}

std::optional<MicrophoneArray> InputFlags::load_array() const {
  if (array.empty()) return {};
  if (convention) throw UsageError("--input is for Ambisonics and --array for capsules; give one");
  try {
    return bearing::load_array(array, warn);
  } catch (const Error& error) {
    std::error_code ignored;
    const bool a_file =
        array.find_first_of("./") != std::string::npos || std::filesystem::exists(array, ignored);
    if (a_file) throw;
    throw UsageError(error.what());
  }
}

}  // namespace bearing::cli
