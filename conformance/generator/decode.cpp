#include "conformance/generator/decode.h"

#include <cmath>

#include "decoder/ogg/ogg_reader.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/stream_reader.h"
#include "tools/lab/measure/probes.h"

namespace bearing::conformance {

Audio decode(const Buffer& stream, Stage stage) {
  std::shared_ptr<const Output> output = std::make_shared<TransportOutput>();
  if (stage == Stage::ambix) output = std::make_shared<AmbisonicOutput>(kAmbixStageOrder);
  MemorySource source(stream);
  OggReader packets(source);
  StreamReader reader(packets, output);
  Audio audio;
  while (reader.next_link()) {
    audio.channels = reader.channels();
    std::vector<float> link(reader.link().frames * audio.channels);
    reader.read(link);
    audio.samples.insert(audio.samples.end(), link.begin(), link.end());
  }
  return audio;
}

Buffer fitted_file(Draft draft) {
  const Buffer file = draft.file();
  const double most =
      std::max<double>(peak(decode(file, Stage::transport)), peak(decode(file, Stage::ambix)));
  draft.head.gain_q8_db -=
      256 * std::max(static_cast<int>(std::ceil(20 * std::log10(most))) + 1, 0);
  return draft.file();
}

}  // namespace bearing::conformance
