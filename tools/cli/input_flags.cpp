#include "tools/cli/input_flags.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "codec/array/array_presets.h"
#include "tools/audio/audio_info.h"
#include "tools/cli/console.h"
#include "tools/cli/video_flags.h"
#include "tools/library/mix_layout.h"
#include "tools/load/array_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

constexpr std::array<std::string_view, 3> kConventions = {"ambix", "n3d", "fuma"};

std::vector<std::string> input_words() {
  std::vector<std::string> words = standard_layout_names();
  words.insert(words.begin(), kConventions.begin(), kConventions.end());
  return words;
}

MicrophoneArray load_named_array(const std::string& array) {
  try {
    return load_array(array, warn);
  } catch (const Error& error) {
    std::error_code ignored;
    const bool a_file =
        array.find_first_of("./") != std::string::npos || std::filesystem::exists(array, ignored);
    if (a_file) throw;
    throw UsageError(error.what());
  }
}

}  // namespace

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

void InputFlags::declare_input(Command& command, const std::string& help) {
  Option& option =
      command.option("--input", "ambix|n3d|fuma|LAYOUT", help, [this](const std::string& given) {
        if (given.empty()) throw UsageError("the value is empty");
        const auto name = std::ranges::find(kConventions, fold_name(given));
        const bool ambisonics = name != kConventions.end();
        convention = ambisonics
                         ? std::optional(static_cast<Convention>(name - kConventions.begin()))
                         : std::nullopt;
        layout = ambisonics ? "" : given;
        if (ambisonics || is_mix_layout(given)) return;
        index_of_choice(given, input_words());  // refuses it, with the nearest word
      });
  option.words = input_words();
}

void InputFlags::declare(Command& command) {
  declare_input(command,
                "Ambisonics in ACN/SN3D, ACN/N3D or Furse-Malham; or a loudspeaker mix: a layout "
                "such as 5.1 or 7.1.4, a layout file, or names such as L,C,R,Ls,Rs,LFE. By default "
                "what the file says of itself, or else ambix");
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

ChannelChoices InputFlags::choices() const {
  ChannelChoices chosen{.convention = convention, .channels = channels};
  if (!array.empty() && (convention || !layout.empty())) {
    throw UsageError("--input is for Ambisonics or a mix, and --array for capsules; give one");
  }
  if (!array.empty()) chosen.array = load_named_array(array);
  if (!layout.empty()) chosen.layout = load_mix_layout(layout, warn);
  return chosen;
}

}  // namespace bearing::cli
