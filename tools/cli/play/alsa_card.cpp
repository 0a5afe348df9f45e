// ALSA reaches every output of a card, and may know which loudspeaker each is for.
#include <alsa/asoundlib.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "codec/base/error.h"
#include "tools/cli/play/sound_card.h"
#include "tools/system/shared_library.h"

#define ALSA(name) BEARING_SHARED(BEARING_ALSA_NAME, snd_##name)

namespace bearing {
namespace {

constexpr int kMaxOutputs = 256;

template <class Value>
using Malloced = std::unique_ptr<Value, decltype(&std::free)>;

void print_nothing(const char*, int, const char*, int, const char*, ...) {}

struct Device {
  std::string name, description;
};

std::vector<Device> list_devices() {
  std::vector<Device> devices;
  void** hints = nullptr;
  if (ALSA(device_name_hint)(-1, "pcm", &hints) < 0) return devices;
  for (void** hint = hints; *hint != nullptr; ++hint) {
    const auto line = [&](const char* key) {
      const Malloced<char> text(ALSA(device_name_get_hint)(*hint, key), std::free);
      return std::string(split(text ? text.get() : "", '\n')[0]);
    };
    if (line("IOID") != "Input") devices.push_back({line("NAME"), line("DESC")});
  }
  ALSA(device_name_free_hint)(hints);
  return devices;
}

// The order of a card that has no map, if the feed fits it. Else nothing.
std::vector<Place> usual_order(const Feed& feed) {
  std::vector<Place> places = places_named("FL FR RL RR FC LFE SL SR");
  for (std::ptrdiff_t count = 2; feed.by_place() && count <= std::ssize(places); count += 2) {
    if ((feed.mask & ~std::reduce(places.begin(), places.begin() + count)) == 0) {
      return {places.begin(), places.begin() + count};
    }
  }
  return {};
}

// Without a sound server the default device has two channels, and surround has devices of its own.
std::vector<std::string> names_to_try(const std::string& device, const Feed& feed) {
  if (!device.empty()) {
    const std::vector<Device> devices = list_devices();
    const auto described = std::ranges::find(devices, device, &Device::description);  // as in SDL
    return {described != devices.end() ? described->name : device};
  }
  if (const char* name = std::getenv("AUDIODEV")) return {name};
  const std::size_t count = usual_order(feed).size();
  if (count <= 2) return {"default"};
  return {"default", count == 4 ? "surround40" : count == 6 ? "surround51" : "surround71"};
}

class AlsaCard final : public SoundCard {
 public:
  AlsaCard(const std::string& name, int latency_ms, const Feed& feed)
      : name_(name), pcm_(nullptr, &ALSA(pcm_close)) {
    // "plug" converts the format and the rate. It must not drop or mix channels, except for mono.
    const bool mono = feed.channels == 1 && feed.outputs.empty();
    const int mode = SND_PCM_NONBLOCK | (mono ? 0 : SND_PCM_NO_AUTO_CHANNELS);
    snd_pcm_t* pcm = nullptr;
    check(ALSA(pcm_open)(&pcm, ("plug:'" + name + "'").c_str(), SND_PCM_STREAM_PLAYBACK, mode));
    pcm_.reset(pcm);
    check(ALSA(pcm_nonblock)(pcm, 0));  // only the opening was not to wait, for a card in use
    configure(latency_ms, feed);
  }

  [[nodiscard]] std::string description() const override {
    return "ALSA " + name_ + ": " + patch_->description();
  }

  [[nodiscard]] bool is_sound_server() const {
    snd_pcm_info_t* info = nullptr;
    check(ALSA(pcm_info_malloc)(&info));
    const std::unique_ptr<snd_pcm_info_t, void (*)(snd_pcm_info_t*)> owner(info,
                                                                           &ALSA(pcm_info_free));
    if (ALSA(pcm_info)(pcm_.get(), info) < 0) return false;
    const std::string_view title = ALSA(pcm_info_get_name)(info);
    return title.find("PulseAudio") != title.npos || title.find("PipeWire") != title.npos;
  }

  void play(std::span<const float> samples) override {
    for (std::span rest = patch_->spread(samples); !rest.empty();) {
      const auto frames = ALSA(pcm_writei)(pcm_.get(), rest.data(), rest.size() / outputs_);
      if (frames >= 0) {
        rest = rest.subspan(frames * outputs_);
      } else {
        check(ALSA(pcm_recover)(pcm_.get(), static_cast<int>(frames), 1));  // from a dropout
      }
    }
  }

  void drain() override { ALSA(pcm_drain)(pcm_.get()); }

 private:
  void check(int result) const {
    if (result < 0) throw Error(name_ + ": " + lower_case(ALSA(strerror)(result)));
  }

  // Takes the fewest outputs that serve. Many cards open only with all that they have.
  void configure(int latency_ms, const Feed& feed) {
    const std::vector<Place> usual = usual_order(feed);
    const int fewest = std::max(feed.channels, static_cast<int>(usual.size()));
    std::string cause = "it has fewer than " + std::to_string(fewest) + " outputs";
    for (outputs_ = fewest; outputs_ <= kMaxOutputs; ++outputs_) {
      const int result =
          ALSA(pcm_set_params)(pcm_.get(), SND_PCM_FORMAT_FLOAT, SND_PCM_ACCESS_RW_INTERLEAVED,
                               outputs_, kSampleRate, 1, 1000 * latency_ms);
      if (result == -EINVAL) continue;
      check(result);
      std::vector<Place> places = mapped_places();
      if (is_made_up(places)) {
        std::ranges::fill(places, 0);  // an audio interface, whose sockets have numbers
      } else if (std::ranges::count(places, 0) == outputs_ && outputs_ <= 8) {
        std::ranges::copy(usual, places.begin());
      }
      try {
        patch_.emplace(feed, places);
        return;
      } catch (const Error& error) {
        cause = error.what();
      }
    }
    throw Error(name_ + ": " + cause);
  }

  [[nodiscard]] std::vector<Place> mapped_places() const {
    std::vector<Place> places(outputs_);
    const Malloced<snd_pcm_chmap_t> map(ALSA(pcm_get_chmap)(pcm_.get()), std::free);
    for (std::size_t i = 0; map && i < std::min<std::size_t>(map->channels, outputs_); ++i) {
      const char* name = ALSA(pcm_chmap_name)(
          static_cast<snd_pcm_chmap_position>(map->pos[i] & SND_CHMAP_POSITION_MASK));
      if (name != nullptr) places[i] = place_named(name);
    }
    // HDMI has a side pair called rear, and behind it a pair called rear left and right of centre.
    const std::span named(map ? &map->pos[0] : nullptr, map ? map->channels : 0);
    if (std::ssize(named) == outputs_ && !is_made_up(places) &&
        std::ranges::count(named, SND_CHMAP_RLC) > 0) {
      for (int i = 0; i < outputs_; ++i) {
        if (named[i] == SND_CHMAP_RL) places[i] = place_named("SL");
        if (named[i] == SND_CHMAP_RR) places[i] = place_named("SR");
        if (named[i] == SND_CHMAP_RLC) places[i] = place_named("RL");
        if (named[i] == SND_CHMAP_RRC) places[i] = place_named("RR");
      }
    }
    return places;
  }

  std::string name_;
  std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> pcm_;
  int outputs_ = 0;
  std::optional<Patch> patch_;
};

}  // namespace

std::unique_ptr<SoundCard> open_alsa(const CardSettings& settings, const Feed& feed,
                                     const Warn& warn) {
  ALSA(lib_error_set_handler)(print_nothing);
  std::vector<std::string> causes;
  for (const std::string& name : names_to_try(settings.device, feed)) {
    try {
      auto card = std::make_unique<AlsaCard>(name, settings.latency_ms, feed);
      if (feed.channels > 2 && usual_order(feed).empty() && card->is_sound_server()) {
        warn("the ALSA device " + in_quotes(name) +
             " is a sound server, which may remix these channels; use JACK, or a device hw:N");
      }
      return card;
    } catch (const Error& error) {
      causes.emplace_back(error.what());
    }
  }
  std::vector<std::string> cards;
  for (const Device& device : list_devices()) {
    if (device.name.starts_with("hw:")) cards.push_back(device.name);
  }
  if (!cards.empty()) causes.push_back("there are " + join(cards, " "));
  throw Error(join(causes, "; "));
}

}  // namespace bearing
