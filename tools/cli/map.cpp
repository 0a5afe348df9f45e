#include <filesystem>

#include "decoder/scene/scene_decoder.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/map/picture.h"
#include "tools/cli/replacing.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_file.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

void add_link(PacketReader& reader, EnergyMap& map, Progress& progress) {
  const Framing framing = reader.link().config.framing;
  SceneDecoder decoder(reader.link().config);
  std::optional<double> total_s;
  if (reader.duration()) total_s = static_cast<double>(*reader.duration()) / kSampleRate;
  while (const std::optional<Packet> packet = reader.next_packet()) {
    if (packet->lost) {
      decoder.conceal();
    } else {
      static_cast<void>(decoder.decode(packet->bytes));  // the reader has warned of any fault
    }
    for (int start = 0; decoder.hops_ready() > 0; start += framing.hop) {
      const SceneFrame& frame = decoder.next_hop();
      if (start >= packet->skip && start < packet->skip + packet->frames) map.add(frame, framing);
    }
    progress.update(static_cast<double>(packet->position) / kSampleRate, total_s);
  }
}

class Map final : public Command {
 public:
  Map() : Command("map", "Draw where the sound of a stream is, on the sphere and over time") {
    argument("IN.brg", input_, "The stream");
    argument("OUT.png", output_, "The picture");
    description =
        "It plots the energy of the directions that the stream holds, and marks the strongest with "
        "their azimuth, elevation and level.";
    declare_track(*this, request_);
    declare_force(*this, force_);
    examples = {{"bearing map take.brg take.png", "Check that the front is where it should be"}};
  }

  void run() override {
    refuse_to_overwrite(input_, output_);
    protect_foreign(output_, Product::map, force_);
    StreamFile file(input_, request_);
    PacketReader& reader = file.packets(warn);
    OutputFile picture(output_);
    EnergyMap map;
    Progress progress("mapping");
    while (reader.next_link()) add_link(reader, map, progress);
    picture.write(draw_map(map, std::filesystem::path(file.name()).filename()));
    picture.commit();
    for (const std::string& line : check_name(output_, "PNG", {".png"})) warn(line);
  }

 private:
  TrackRequest request_;
  std::string input_, output_;
  bool force_ = false;
};

}  // namespace

std::unique_ptr<Command> make_map() { return std::make_unique<Map>(); }

}  // namespace bearing::cli
