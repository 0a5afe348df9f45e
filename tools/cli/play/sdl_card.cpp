// SDL finds whatever sound system a desktop has, but knows only the layouts of games.
#include <SDL.h>

#include <algorithm>
#include <numeric>

#include "codec/base/error.h"
#include "tools/cli/play/sound_card.h"
#include "tools/system/shared_library.h"

#define SDL(name) BEARING_SHARED(BEARING_SDL_NAME, SDL_##name)

namespace bearing {
namespace {

constexpr int kDeviceFrames = 256;
constexpr int kFramesPerMs = kSampleRate / 1000;

// The outputs with which to open a device, such that the system behind SDL puts each where SDL says
// that it is. For PulseAudio SDL labels only 2 and 6 rightly. For ALSA it reorders 6 and 8, and
// lets a card with fewer mix them down.
std::vector<Place> outputs_for(const Feed& feed, std::string_view system) {
  if (feed.channels <= 2 && feed.outputs.empty()) return std::vector<Place>(feed.channels);
  const bool no_card = system == "disk" || system == "dummy";
  if (!feed.by_place()) {
    const int count = feed.outputs.empty() ? feed.channels : std::ranges::max(feed.outputs) + 1;
    if (no_card && count <= 8) return std::vector<Place>(count);
  } else if (no_card || system == "pipewire" || system == "pulseaudio") {
    for (const char* names : {"FL FR RL RR", "FL FR FC LFE RL RR", "FL FR FC LFE RL RR SL SR"}) {
      std::vector<Place> places = places_named(names);
      const bool fits = (feed.mask & ~std::reduce(places.begin(), places.end())) == 0;
      if (fits && (system != "pulseaudio" || places.size() == 6)) return places;
    }
  }
  throw Error("it cannot place them through " + std::string(system) + ", as JACK and ALSA can");
}

std::string device_names() {
  std::string names;
  for (int i = 0; i < SDL(GetNumAudioDevices)(0); ++i) {
    names += (i == 0 ? "; there are " : ", ") + in_quotes(SDL(GetAudioDeviceName)(i, 0));
  }
  return names;
}

class Subsystem {
 public:
  Subsystem() : quit_(&SDL(QuitSubSystem)) {
    SDL(SetHint)(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL(SetHint)(SDL_HINT_AUDIO_DEVICE_APP_NAME, "bearing");
    if (SDL(InitSubSystem)(SDL_INIT_AUDIO) != 0) throw Error(SDL(GetError)());
  }
  Subsystem(const Subsystem&) = delete;
  Subsystem& operator=(const Subsystem&) = delete;
  ~Subsystem() { quit_(SDL_INIT_AUDIO); }  // which closes the device

 private:
  void (*quit_)(Uint32);
};

class SdlCard final : public SoundCard {
 public:
  SdlCard(const CardSettings& settings, const Feed& feed)
      : system_(SDL(GetCurrentAudioDriver)()),
        outputs_(outputs_for(feed, system_)),
        patch_(feed, outputs_),
        latency_bytes_(sizeof(float) * outputs_.size() * settings.latency_ms * kFramesPerMs) {
    SDL_AudioSpec wanted{};
    wanted.freq = kSampleRate;
    wanted.format = AUDIO_F32SYS;
    wanted.channels = outputs_.size();
    wanted.samples = kDeviceFrames;
    const char* name = settings.device.empty() ? nullptr : settings.device.c_str();
    device_ = SDL(OpenAudioDevice)(name, 0, &wanted, nullptr, 0);
    if (device_ == 0) {
      const std::string cause = SDL(GetError)();
      throw Error(cause + device_names());
    }
  }

  [[nodiscard]] std::string description() const override {
    return "SDL (" + system_ + "): " + patch_.description();
  }

  void play(std::span<const float> samples) override {
    const std::span frames = patch_.spread(samples);
    if (SDL(QueueAudio)(device_, frames.data(), frames.size_bytes()) != 0) {
      throw Error(std::string("cannot play: ") + SDL(GetError)());
    }
    wait_until_queued(latency_bytes_);
  }

  void drain() override {
    wait_until_queued(0);
    SDL(Delay)(2 * kDeviceFrames / kFramesPerMs + 1);  // for what the device itself holds
  }

 private:
  // The device starts only once the queue has filled.
  void wait_until_queued(Uint32 bytes) const {
    while (SDL(GetQueuedAudioSize)(device_) > bytes) {
      const SDL_AudioStatus status = SDL(GetAudioDeviceStatus)(device_);
      if (status == SDL_AUDIO_STOPPED) throw Error("the sound card has gone");
      if (status == SDL_AUDIO_PAUSED) SDL(PauseAudioDevice)(device_, 0);
      SDL(Delay)(1);
    }
  }

  Subsystem subsystem_;
  std::string system_;
  std::vector<Place> outputs_;
  Patch patch_;
  Uint32 latency_bytes_;
  SDL_AudioDeviceID device_ = 0;
};

}  // namespace

std::unique_ptr<SoundCard> open_sdl(const CardSettings& settings, const Feed& feed) {
  return std::make_unique<SdlCard>(settings, feed);
}

}  // namespace bearing
