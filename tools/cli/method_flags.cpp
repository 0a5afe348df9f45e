#include "tools/cli/method_flags.h"

#include <array>
#include <cmath>

namespace bearing::cli {

void MethodFlags::declare(Command& command, const std::string& default_help) {
  command.choice("--method", method, {"codec", "linear", "full", "cropac"},
                 "One of the methods below; by default " + default_help);
  command.flag("--no-diffuse-coherence", no_diffuse_coherence,
               "For cropac: do not give the ambience the head's own coherence");
  command.sections.push_back(
      {"Methods",
       {{"codec", "What encode and decode do, without Opus"},
        {"linear", "The same filters whatever the signal: least squares, MagLS, AllRAD"},
        {"full", "Parametric, with every channel kept for the ambience; raises the order"},
        {"cropac", "First order to headphones, by the cross-pattern coherence post-filter"}}});
}

MethodSettings MethodFlags::settings(Method by_default) const {
  const Method chosen = method.value_or(by_default);
  if (no_diffuse_coherence && chosen != Method::cropac) {
    throw UsageError("--no-diffuse-coherence is for --method cropac");
  }
  return {.method = chosen, .diffuse_coherence = !no_diffuse_coherence};
}

void CodingFlags::declare(Command& command) {
  command.option("--bitrate", "KBPS",
                 "The rate of the whole file in kb/s; by default it follows the input's order",
                 [this](const std::string& given) {
                   const double kbps = number_in_range(given, kMinBitrate / 1e3, kMaxBitrate / 1e3);
                   settings.bitrate = static_cast<int>(std::lround(kbps * 1000));
                 });
  command.option("--quality", "0..10",
                 "A constant quality, for which the rate follows the sound; 5 is about the default",
                 [this](const std::string& given) {
                   settings.quality = static_cast<float>(number_in_range(given, 0, kMaxQuality));
                 });
  command.number("--format-version", "N", settings.version, 1, kFormatVersion,
                 "1 or 2 for a stream that an earlier release can play; by default the newest");
  command.number("--sources", "K", settings.sources, 0, kMaxSlots - 1,
                 "The most sources in a band; by default it follows the bitrate");
  command
      .option("--analysis", "greedy|music|mpdr", "How directions are found; greedy by default",
              [this](const std::string& given) {
                constexpr std::array kKinds = {Analysis::greedy, Analysis::music, Analysis::mpdr};
                analysis = kKinds[index_of_choice(given, {"greedy", "music", "mpdr"})];
              })
      .words = {"greedy", "music", "mpdr"};
  command.flag("--low-delay", low_delay, "Packets of 20 ms in place of 40 ms");
}

}  // namespace bearing::cli
