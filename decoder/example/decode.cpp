// The stand-alone decoder at work:  standalone_decode binaural|stereo|ambix <IN.brg >OUT.wav
#include <array>
#include <cstdio>
#include <cstdlib>

#include "decoder/ogg/ogg_reader.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/outputs/binaural_output.h"
#include "decoder/outputs/loudspeaker_output.h"
#include "decoder/stream_reader.h"

using namespace bearing;

#if !__cpp_exceptions
// Reached by a stream that cannot be played at all. Damage within one is concealed.
void bearing::throw_error(const std::string& message) {
  std::fprintf(stderr, "%s\n", message.c_str());
  std::exit(1);
}
#endif

namespace {

struct StandardInput final : ByteSource {
  size_t read(std::span<uint8_t> buffer) override {
    return std::fread(buffer.data(), 1, buffer.size(), stdin);
  }
};

std::shared_ptr<const Output> output_named(std::string_view name) {
  if (name == "ambix") return std::make_shared<AmbisonicOutput>(3);
  if (name == "stereo") return std::make_shared<LoudspeakerOutput>(LoudspeakerOutput::stereo());
  return std::make_shared<BinauralOutput>(HrirSet::default_head());
}

// Floats of unknown length, from a little-endian machine.
void write_wav_header(uint32_t channels) {
  const std::array<uint32_t, 5> form = {16, channels << 16 | 3, kSampleRate,
                                        4 * channels * kSampleRate, 32 << 16 | 4 * channels};
  std::fputs("RIFF\xff\xff\xff\xffWAVEfmt ", stdout);
  std::fwrite(form.data(), sizeof form, 1, stdout);
  std::fputs("data\xff\xff\xff\xff", stdout);
}

}  // namespace

int main(int argc, char** argv) {
  StandardInput input;
  OggReader packets(input);
  StreamReader reader(packets, output_named(argc > 1 ? argv[1] : ""));
  std::array<float, 4096> samples;
  while (reader.next_link()) {
    if (packets.link_index() == 0) write_wav_header(reader.channels());
    while (const size_t frames = reader.read(samples)) {
      std::fwrite(samples.data(), sizeof(float), frames * reader.channels(), stdout);
    }
  }
}
