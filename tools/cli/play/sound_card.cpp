#include "tools/cli/play/sound_card.h"

#include <cstdlib>

#include "codec/base/error.h"

namespace bearing {
namespace {

// SDL's own variable says which system is wanted, whoever then talks to it.
std::vector<Driver> drivers_to_try(const CardSettings& settings) {
  if (settings.driver) return {*settings.driver};
  const char* variable = std::getenv("SDL_AUDIODRIVER");
  const std::string system = lower_case(variable != nullptr ? variable : "");
  if (system.empty() || system.starts_with("pulse") || system.starts_with("pipewire")) {
    return {Driver::sdl, Driver::jack, Driver::alsa};
  }
  if (system == "jack") return {Driver::jack};
  if (system == "alsa") return {Driver::sdl, Driver::alsa};
  return {Driver::sdl};
}

}  // namespace

std::unique_ptr<SoundCard> open_sound_card(const CardSettings& settings, const Feed& feed,
                                           const Warn& warn) {
  const std::string channels = std::to_string(feed.channels) + " channels";
  if (!feed.outputs.empty() && std::ssize(feed.outputs) != feed.channels) {
    throw Error("--outputs names " + std::to_string(feed.outputs.size()) + ", but there are " +
                channels);
  }
  constexpr const char* kNames[] = {"SDL: ", "JACK: ", "ALSA: "};
  std::vector<std::string> causes;
  for (const Driver driver : drivers_to_try(settings)) {
    try {
      if (driver == Driver::sdl) return open_sdl(settings, feed);
      return driver == Driver::jack ? open_jack(settings, feed) : open_alsa(settings, feed, warn);
    } catch (const Error& error) {
      causes.push_back(kNames[static_cast<int>(driver)] + std::string(error.what()));
    }
  }
  throw Error("no sound card plays " + channels + ". " + join(causes, ". "));
}

}  // namespace bearing
