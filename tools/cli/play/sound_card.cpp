#include "tools/cli/play/sound_card.h"

#include <SDL.h>

#include "codec/base/error.h"
#include "codec/base/framing.h"

namespace bearing {
namespace {

constexpr int kMaxChannels = 8;  // SDL's limit
constexpr int kDeviceFrames = 256;
constexpr int kFramesPerMs = kSampleRate / 1000;

std::string device_names() {
  std::string names;
  for (int i = 0; i < SDL_GetNumAudioDevices(0); ++i) {
    names += std::string(i == 0 ? "; there are \"" : ", \"") + SDL_GetAudioDeviceName(i, 0) + '"';
  }
  return names;
}

}  // namespace

SoundCard::SoundCard(const std::string& name, int channels, int latency_ms)
    : channels_(channels), latency_bytes_(sizeof(float) * channels * latency_ms * kFramesPerMs) {
  if (channels > kMaxChannels) {
    throw Error("cannot play " + std::to_string(channels) + " channels: the limit is " +
                std::to_string(kMaxChannels) + "; pipe \"bearing decode\" to a player instead");
  }
  SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
  SDL_SetHint(SDL_HINT_AUDIO_DEVICE_APP_NAME, "bearing");
  if (SDL_InitSubSystem(SDL_INIT_AUDIO) != 0) {
    throw Error(std::string("no sound card: ") + SDL_GetError());
  }
  SDL_AudioSpec wanted{};
  wanted.freq = kSampleRate;
  wanted.format = AUDIO_F32SYS;
  wanted.channels = channels;
  wanted.samples = kDeviceFrames;
  device_ = SDL_OpenAudioDevice(name.empty() ? nullptr : name.c_str(), 0, &wanted, nullptr, 0);
  if (device_ == 0) {
    const std::string cause = SDL_GetError();
    const std::string names = device_names();
    SDL_QuitSubSystem(SDL_INIT_AUDIO);
    throw Error("cannot open the sound card: " + cause + names);
  }
}

SoundCard::~SoundCard() {
  SDL_CloseAudioDevice(device_);
  SDL_QuitSubSystem(SDL_INIT_AUDIO);
}

void SoundCard::play(std::span<const float> samples) const {
  if (SDL_QueueAudio(device_, samples.data(), samples.size_bytes()) != 0) {
    throw Error(std::string("cannot play: ") + SDL_GetError());
  }
  wait_until_queued(latency_bytes_);
}

void SoundCard::drain() const {
  wait_until_queued(0);
  SDL_Delay(2 * kDeviceFrames / kFramesPerMs + 1);  // for what the device itself holds
}

// The device starts only once the queue has filled.
void SoundCard::wait_until_queued(uint32_t bytes) const {
  while (SDL_GetQueuedAudioSize(device_) > bytes) {
    const SDL_AudioStatus status = SDL_GetAudioDeviceStatus(device_);
    if (status == SDL_AUDIO_STOPPED) throw Error("the sound card has gone");
    if (status == SDL_AUDIO_PAUSED) SDL_PauseAudioDevice(device_, 0);
    SDL_Delay(1);
  }
}

}  // namespace bearing
