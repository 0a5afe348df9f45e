// JACK, or PipeWire through its own libjack: a port for each channel.
#include <jack/jack.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>

#include "codec/base/error.h"
#include "tools/cli/play/sound_card.h"
#include "tools/system/shared_library.h"

#define JACK(name) BEARING_SHARED(BEARING_JACK_NAME, jack_##name)

namespace bearing {
namespace {

constexpr int kMaxPeriod = 8192;  // frames

void print_nothing(const char*) {}

// The ports of one client that take sound.
struct Sink {
  std::string name;
  std::vector<std::string> ports{};
  std::vector<Place> places{};  // PipeWire's ports have names such as playback_FL
};

std::vector<Sink> list_sinks(jack_client_t* client, unsigned long flags) {
  const std::unique_ptr<const char*[], void (*)(void*)> ports(
      JACK(get_ports)(client, nullptr, JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput | flags),
      &JACK(free));
  std::vector<Sink> sinks;
  for (int i = 0; ports && ports[i] != nullptr; ++i) {
    const std::string_view port = ports[i];
    const std::string name(port.substr(0, port.find(':')));
    auto sink = std::ranges::find(sinks, name, &Sink::name);
    if (sink == sinks.end()) sink = sinks.insert(sink, {name});
    sink->ports.emplace_back(port);
    sink->places.push_back(place_named(port.substr(port.find_last_of("_:") + 1)));
  }
  return sinks;
}

class JackCard final : public SoundCard {
 public:
  JackCard(const CardSettings& settings, const Feed& feed)
      : channels_(feed.channels),
        port_buffer_(&JACK(port_get_buffer)),
        client_(JACK(client_open)("bearing", JackNoStartServer, nullptr), &JACK(client_close)) {
    if (!client_) throw Error("no server is running");
    rate_hz_ = static_cast<int>(JACK(get_sample_rate)(client_.get()));
    latency_ = std::int64_t{settings.latency_ms} * rate_hz_ / 1000;
    capacity_ = latency_ + 3 * kMaxPeriod;
    ring_.resize(capacity_ * channels_);
    for (int channel = 1; channel <= channels_; ++channel) {
      ports_.push_back(JACK(port_register)(client_.get(),
                                           ("out_" + std::to_string(channel)).c_str(),
                                           JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0));
      if (ports_.back() == nullptr) throw Error("the server has too few ports");
    }
    const auto process = [](jack_nframes_t frames, void* card) {
      static_cast<JackCard*>(card)->fill_ports(frames);
      return 0;
    };
    const auto shut_down = [](void* card) { static_cast<JackCard*>(card)->gone_ = true; };
    JACK(set_process_callback)(client_.get(), process, this);
    JACK(on_shutdown)(client_.get(), shut_down, this);
    if (JACK(activate)(client_.get()) != 0) throw Error("the server does not take the client");
    if (settings.device != "none") connect(settings.device, feed);
  }

  [[nodiscard]] std::string description() const override { return "JACK " + connections_; }
  [[nodiscard]] int rate_hz() const override { return rate_hz_; }

  void play(std::span<const float> samples) override {
    while (!samples.empty()) {
      const std::int64_t at = written_ % capacity_;
      const auto frames =
          std::min<std::int64_t>({std::ssize(samples) / channels_, capacity_ - at, kMaxPeriod});
      std::ranges::copy(samples.first(frames * channels_), ring_.begin() + at * channels_);
      samples = samples.subspan(frames * channels_);
      written_ += frames;
      wait_until([&] { return written_ - read_ <= std::max(latency_, 2 * period_); });
    }
  }

  void drain() override {
    wait_until([&] { return read_ == written_; });
    wait_until([&, last = cycles_ + 3] { return cycles_ >= last; });  // for what the server holds
  }

 private:
  // To the named client, or else to the first card that can play the feed.
  void connect(const std::string& device, const Feed& feed) {
    std::vector<std::string> causes;
    for (const Sink& sink : list_sinks(client_.get(), device.empty() ? JackPortIsPhysical : 0)) {
      try {
        if (!device.empty() && sink.name != device) throw Error("it is not " + in_quotes(device));
        return connect(sink, feed);
      } catch (const Error& error) {
        causes.push_back(sink.name + ": " + error.what());
      }
    }
    throw Error(causes.empty() ? "the server has no outputs" : join(causes, "; "));
  }

  void connect(const Sink& sink, const Feed& feed) {
    const auto wire = [&](int channel, int output) {
      const char* from = JACK(port_name)(ports_[channel]);
      if (JACK(connect)(client_.get(), from, sink.ports[output].c_str()) != 0) {
        throw Error("cannot connect to " + sink.ports[output]);
      }
    };
    const Patch patch(feed, sink.places);
    for (int channel = 0; channel < channels_; ++channel) {
      if (patch.outputs()[channel] != Patch::kUnplayed) wire(channel, patch.outputs()[channel]);
    }
    if (channels_ == 1 && feed.outputs.empty() && sink.ports.size() > 1) wire(0, 1);
    connections_ = sink.name + ": " + patch.description();
  }

  // The ports start only once the queue has filled.
  void wait_until(const auto& done) {
    while (!done()) {
      if (gone_) throw Error("the JACK server has gone");
      started_ = true;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

  // On the server's real-time thread.
  void fill_ports(std::int64_t frames) noexcept {
    const std::int64_t first = read_;
    const std::int64_t ready = started_ ? std::min(frames, written_ - first) : 0;
    for (int channel = 0; channel < channels_; ++channel) {
      auto* samples = static_cast<float*>(port_buffer_(ports_[channel], frames));
      for (std::int64_t i = 0, at = first % capacity_; i < ready; ++i) {
        samples[i] = ring_[at * channels_ + channel];
        if (++at == capacity_) at = 0;
      }
      std::fill(samples + ready, samples + frames, 0.0f);
    }
    read_ = first + ready;
    period_ = std::min<std::int64_t>(frames, kMaxPeriod);
    ++cycles_;
  }

  int channels_, rate_hz_ = 0;
  std::int64_t latency_ = 0, capacity_ = 0;  // in frames, as are the counts below
  std::string connections_ = "ports, not connected";
  std::vector<float> ring_;
  std::vector<jack_port_t*> ports_;
  std::atomic<std::int64_t> written_ = 0, read_ = 0, period_ = 0, cycles_ = 0;
  std::atomic<bool> started_ = false, gone_ = false;
  decltype(&jack_port_get_buffer) port_buffer_;  // looked up before the real-time thread needs it
  std::unique_ptr<jack_client_t, int (*)(jack_client_t*)> client_;  // last, so that it stops first
};

}  // namespace

std::unique_ptr<SoundCard> open_jack(const CardSettings& settings, const Feed& feed) {
  JACK(set_error_function)(print_nothing);
  JACK(set_info_function)(print_nothing);
  return std::make_unique<JackCard>(settings, feed);
}

}  // namespace bearing
