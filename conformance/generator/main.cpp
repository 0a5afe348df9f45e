// Writes the test vectors that a folder does not have yet. One that is there is never touched: it
// holds later decoders to the files of its day, whatever has become of the encoder since.
#include <iostream>
#include <sstream>

#include "codec/format/probe.h"
#include "conformance/dump.h"
#include "conformance/generator/recipes.h"
#include "decoder/ogg/ogg_reader.h"
#include "tools/files/audio_writer.h"
#include "tools/lab/measure/probes.h"

namespace bearing::conformance {
namespace {

// Below this, the rounding of a 16-bit reference would use up much of the tolerance.
constexpr double kLeastLevelDb = -50;

void write_audio_reference(const Descriptor& vector, Stage stage, const Buffer& stream) {
  const Audio part = vector.compared_part(decode(stream, stage));
  const double level = total_level_db(part) - 10 * std::log10(part.channels);
  if (peak(part) >= 1 || level < kLeastLevelDb) {
    throw Error(vector.reference_path(stage) + ": too loud or too quiet for 16 bits");
  }
  write_audio(vector.reference_path(stage),
              {.channels = part.channels, .samples = SampleFormat::s16}, part.samples);
}

// The highest of any configuration, since version 3 can change it within a link.
int stream_level(const Buffer& stream) {
  MemorySource source(stream);
  OggReader reader(source);
  int level = 1;
  while (reader.next_link()) {
    const Link& link = reader.link();
    while (const std::optional<Packet> packet = reader.next_packet()) {
      PacketHeader header;
      if (read_packet_header(packet->bytes, link.head.streams, header) == Status::ok &&
          header.key && link.config.can_become(header.config)) {
        level = std::max(level, level_of(header.config));
      }
    }
  }
  return level;
}

void write_references(Descriptor& vector, const Buffer& stream) {
  MemorySource source(stream);
  OggReader reader(source);
  vector.level = stream_level(stream);
  for (const Link& link : reader.links()) {
    vector.version = std::max(vector.version, link.config.version);
    vector.frames = static_cast<int>(link.end());
  }
  if (vector.windows.empty()) vector.windows = {{0, vector.frames}};

  if (vector.has(Stage::metadata)) {
    std::ostringstream dump;
    dump_metadata(reader, dump);
    write_file(vector.reference_path(Stage::metadata), dump.str());
  }
  if (vector.has(Stage::transport)) write_audio_reference(vector, Stage::transport, stream);
  if (vector.has(Stage::ambix) || vector.has(Stage::seek)) {
    write_audio_reference(vector, Stage::ambix, stream);
  }
}

void write_vector(Descriptor vector, const Buffer& stream) {
  if (std::filesystem::exists(vector.path())) return;
  if (!vector.refuse) write_references(vector, stream);
  write_file(vector.stream_path(), std::string(stream.begin(), stream.end()));
  write_file(vector.path(), to_json(vector));
  std::cout << vector.name << '\n';
}

AddVector writer_to(const std::filesystem::path& folder) {
  create_directories(folder);
  return [folder](Descriptor vector, const Buffer& stream) {
    vector.folder = folder;
    write_vector(std::move(vector), stream);
  };
}

void write_first_set(const AddVector& add) {
  add_encoder_vectors(add);
  add_signal_vectors(add);
  add_syntax_vectors(add);
  add_container_vectors(add);
  add_invalid_vectors(add);
}

// A decoder of version 1 has to be able to refuse all that it cannot play. So a vector of version 2
// opens with a link of that version, and any other is only for the stage that is new.
void write_second_set(const AddVector& add) {
  add_encoder_vectors_2(add);
  add_signal_vectors_2(add);
  add_syntax_vectors_2(add);
  add_container_vectors_2(add);
  add_invalid_vectors_2(add);
  add_seek_vectors(add);
}

// Likewise, each of these opens with a link of version 3.
void write_third_set(const AddVector& add) {
  add_encoder_vectors_3(add);
  add_container_vectors_3(add);
  add_switch_vectors(add);
  add_invalid_vectors_3(add);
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
    const std::filesystem::path folder = argv[1];
    write_first_set(writer_to(folder));
    write_second_set(writer_to(set_folder(folder, 2)));
    write_third_set(writer_to(set_folder(folder, 3)));
  } catch (const std::exception& error) {
    std::cerr << "make_vectors: " << error.what() << '\n';
    return 1;
  }
}
