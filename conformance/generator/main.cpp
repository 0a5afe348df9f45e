// Writes the test vectors that a folder does not have yet. One that is there is never touched: it
// holds later decoders to the files of its day, whatever has become of the encoder since.
#include <iostream>
#include <sstream>

#include "conformance/dump.h"
#include "conformance/generator/recipes.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/stream_reader.h"
#include "tools/io/audio_writer.h"
#include "tools/lab/measure/probes.h"

namespace bearing::conformance {
namespace {

// Below this, the rounding of a 16-bit reference would use up much of the tolerance.
constexpr double kLeastLevelDb = -50;

Audio decode(const Buffer& stream, Stage stage) {
  std::shared_ptr<const Output> output = std::make_shared<TransportOutput>();
  if (stage == Stage::ambix) output = std::make_shared<AmbisonicOutput>(kAmbixStageOrder);
  MemorySource source(stream);
  StreamReader reader(source, output);
  Audio audio;
  while (reader.next_link()) {
    audio.channels = reader.channels();
    std::vector<float> link(reader.link().frames * audio.channels);
    reader.read(link);
    audio.samples.insert(audio.samples.end(), link.begin(), link.end());
  }
  return audio;
}

void write_audio_reference(const Descriptor& vector, Stage stage, const Buffer& stream) {
  const Audio part = vector.compared_part(decode(stream, stage));
  const double level = total_level_db(part) - 10 * std::log10(part.channels);
  if (peak(part) >= 1 || level < kLeastLevelDb) {
    throw Error(vector.reference_path(stage) + ": too loud or too quiet for 16 bits");
  }
  write_audio(vector.reference_path(stage),
              {.channels = part.channels, .samples = SampleFormat::s16}, part.samples);
}

void write_references(Descriptor& vector, const Buffer& stream) {
  MemorySource source(stream);
  PacketReader reader(source);
  for (const Link& link : reader.links()) {
    vector.level = std::max(vector.level, level_of(link.config));
    vector.frames = static_cast<int>(link.end());
  }
  if (vector.windows.empty()) vector.windows = {{0, vector.frames}};

  std::ostringstream dump;
  dump_metadata(reader, dump);
  write_file(vector.reference_path(Stage::metadata), dump.str());
  for (const Stage stage : {Stage::transport, Stage::ambix}) {
    if (vector.has(stage)) write_audio_reference(vector, stage, stream);
  }
}

void write_vector(Descriptor vector, const Buffer& stream) {
  if (std::filesystem::exists(vector.path())) return;
  if (!vector.refuse) write_references(vector, stream);
  write_file(vector.stream_path(), std::string(stream.begin(), stream.end()));
  write_file(vector.path(), to_json(vector));
  std::cout << vector.name << '\n';
}

}  // namespace
}  // namespace bearing::conformance

int main(int argc, char** argv) {
  using namespace bearing::conformance;
  if (argc != 2) {
    std::cerr << "usage: make_vectors FOLDER\n";
    return 2;
  }
  try {
    const AddVector add = [folder = argv[1]](Descriptor vector, const Buffer& stream) {
      vector.folder = folder;
      write_vector(std::move(vector), stream);
    };
    add_encoder_vectors(add);
    add_signal_vectors(add);
    add_syntax_vectors(add);
    add_container_vectors(add);
    add_invalid_vectors(add);
  } catch (const std::exception& error) {
    std::cerr << "make_vectors: " << error.what() << '\n';
    return 1;
  }
}
