#include "tools/load/target.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <functional>

#include "codec/array/patterns.h"
#include "codec/base/error.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/outputs/binaural_output.h"
#include "decoder/outputs/loudspeaker_output.h"
#include "tools/load/array_file.h"
#include "tools/load/layout_file.h"
#include "tools/load/sofa_file.h"

namespace bearing {
namespace {

constexpr std::uint32_t kMonoMask = 0x4;
constexpr std::uint32_t kStereoMask = 0x3;

// A target that has been understood, and whose files are still to be read.
using Plan = std::function<Target()>;

template <class Kind, class... Arguments>
Plan plan_of(std::uint32_t channel_mask, Arguments... arguments) {
  return [=] { return Target{std::make_shared<Kind>(arguments...), channel_mask}; };
}

Plan ambisonics(const std::string& kind, Convention convention, std::string_view order) {
  if (order.size() != 1 || order[0] < '0' || order[0] > '9') {
    throw Error(kind + " needs an order, as in " + kind + ":3");
  }
  const auto output = std::make_shared<AmbisonicOutput>(order[0] - '0', convention);
  return [=] { return Target{output, 0, convention}; };
}

StereoPair parse_pair(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, ',');
  std::array<std::optional<double>, 3> numbers;
  if (parts.size() == numbers.size()) {
    std::ranges::transform(parts, numbers.begin(), parse_number);
    for (const auto& [name, omni] : kPatterns) {
      if (fold_name(parts[0]) == fold_name(name)) numbers[0] = omni;
    }
  }
  if (!numbers[0] || !numbers[1] || !numbers[2]) {
    throw Error("a pair is a pattern, degrees and metres, as in pair:cardioid,110,0.17");
  }
  const StereoPair pair{static_cast<float>(*numbers[0]), static_cast<float>(*numbers[1]),
                        static_cast<float>(*numbers[2])};
  pair.validate();
  return pair;
}

Layout load_layout(const std::string& name_or_file, const TargetOptions& options,
                   const Warn& warn) {
  if (options.layout) return parse_layout(decode_text("the layout", *options.layout, warn));
  std::optional<Layout> standard = standard_layout(lower_case(name_or_file));
  return standard ? *std::move(standard) : parse_layout(read_text(name_or_file, warn));
}

Target pressure_matching(const std::string& layout_name, const TargetOptions& options,
                         const Warn& warn) {
  const Layout layout = load_layout(layout_name, options, warn);
  PressureMatching settings{options.zone_radius_m, options.above_aliasing};
  settings.room = options.room;
  return {std::make_shared<PressureMatchingOutput>(layout, settings), layout.channel_mask};
}

// Whether a word that is no target's name was meant as a file's.
bool names_a_file(const std::string& word) {
  std::error_code ignored;
  return std::filesystem::exists(word, ignored) || word.find('/') != std::string::npos ||
         (word.find('.') != std::string::npos &&
          word.find_first_not_of("0123456789.") != word.npos);
}

Plan plan(const TargetOptions& options, const Warn& warn) {
  const std::size_t colon = options.to.find(':');
  const std::string kind = lower_case(options.to.substr(0, colon));
  const std::string detail = colon == std::string::npos ? "" : options.to.substr(colon + 1);
  const std::string word = lower_case(options.to);

  if (options.layout && word != "layout" && word != "pressure") {
    throw Error("a layout in memory is for 'layout' or 'pressure', not " + in_quotes(options.to));
  }
  if (options.head && !options.sofa.empty()) throw Error("the head is given twice");
  if ((options.head || !options.sofa.empty()) && word != "binaural") {
    throw Error("a SOFA file is for binaural output, not for " + in_quotes(options.to));
  }
  if (options.room_responses.empty() != options.room_array.empty()) {
    throw Error("room responses and the array that measured them must be given together");
  }
  if (!options.room_responses.empty() && kind != "pressure") {
    throw Error("room responses are for pressure:LAYOUT, not for " + in_quotes(options.to));
  }

  if (word == "binaural") {
    return [=] {
      HrirSet head = options.head ? parse_head("the head", *options.head, warn)
                                  : load_head(options.sofa, warn);
      return Target{std::make_shared<BinauralOutput>(std::move(head)), kStereoMask};
    };
  }
  if (word == "transport") return plan_of<TransportOutput>(0);
  if (word == "mono") return plan_of<MonoOutput>(kMonoMask);
  if (word == "uhj") return plan_of<UhjOutput>(kStereoMask);
  if (const std::optional<StereoPair> pair = StereoPair::named(word)) {
    return plan_of<MicrophoneOutput>(kStereoMask, *pair, options.pair_bed);
  }
  if (kind == "pair") {
    return plan_of<MicrophoneOutput>(kStereoMask, parse_pair(detail), options.pair_bed);
  }
  if (kind == "ambix") return ambisonics(kind, Convention::ambix, detail);
  if (kind == "n3d") return ambisonics(kind, Convention::n3d, detail);
  if (kind == "fuma") return ambisonics(kind, Convention::fuma, detail);
  if (kind == "array") {
    if (detail.empty()) throw Error("array needs a name or a file, as in array:em32");
    return [=] { return Target{std::make_shared<MicrophoneOutput>(load_array(detail, warn))}; };
  }
  if (kind == "pressure") {
    if (detail.empty() && !options.layout)
      throw Error("pressure needs a layout, as in pressure:square.csv");
    return [=] { return pressure_matching(detail, options, warn); };
  }
  if (!options.layout && !standard_layout(word) && !names_a_file(options.to)) {
    throw Error("there is no output or layout file " + in_quotes(options.to) +
                suggestion(word, target_names()));
  }
  return [=] {
    const Layout layout = load_layout(options.to, options, warn);
    return Target{std::make_shared<LoudspeakerOutput>(layout), layout.channel_mask};
  };
}

}  // namespace

void check_target(const TargetOptions& options) { plan(options, {}); }

Target make_target(const TargetOptions& options, const Warn& warn) { return plan(options, warn)(); }

std::vector<std::string> target_names() {
  std::vector<std::string> names = standard_layout_names();
  names.insert(names.begin(), "binaural");
  names.insert(names.end(), {"xy", "blumlein", "ortf", "ab", "uhj", "mono", "transport"});
  for (int order = 1; order <= kMaxOrder; ++order)
    names.push_back("ambix:" + std::to_string(order));
  return names;
}

}  // namespace bearing
