// The encoder as the program and the C API both put it together.
#pragma once

#include "codec/format/ogg_opus.h"
#include "encoder/encoder.h"
#include "encoder/input/array/input_models.h"

namespace bearing {

inline constexpr int kMaxThreads = 64;

// What other players hear. One that is supplied is two more channels at the end of the input.
enum class Mix { cardioids, binaural, supplied };

// All that a user chooses about the coding.
struct Coding {
  EncoderSettings settings;
  Analysis analysis = Analysis::greedy;
  bool low_delay = false;
  Mix mix = Mix::cardioids;  // with settings.stereo
  Quaternion orientation{};  // the scene is coded as a head that is turned so would hear it

  [[nodiscard]] Framing framing() const {
    return low_delay ? Framing::low_delay() : Framing::standard();
  }
};

// The two parts of an encoder that those choices decide. The first throws Error if they do not suit
// the sensors.
std::unique_ptr<InputModel> input_model(const Sensors& sensors, const Coding& coding);
MixSource mix_source(const Coding& coding);

// Codes a recording that was made at `rate_hz`, and comes resampled to 48 kHz. The sink hands the
// packets to a container, which head() describes them to.
class Encoding final : public Encoder {
 public:
  // Throws Error if the choices do not suit the sensors.
  Encoding(const Sensors& sensors, int rate_hz, const Coding& coding, Sink sink);

  [[nodiscard]] OpusHead head() const { return OpusHead::for_stream(config(), rate_hz_); }

  // What the user should know of the choices.
  [[nodiscard]] std::vector<std::string> warnings() const;

  // Ends the stream, with the length that the recording had at its own rate.
  void finish(std::int64_t recorded_frames);

 private:
  int rate_hz_;
};

// From "NAME=value". Throws Error.
Tag parse_tag(const std::string& text);

}  // namespace bearing
