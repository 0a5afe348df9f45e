#include "conformance/dump.h"

#include "codec/format/metadata.h"
#include "codec/format/packet.h"

namespace bearing::conformance {
namespace {

void dump_opening(const Link& link, std::ostream& out) {
  const StreamConfig& config = link.config;
  out << "link order " << config.scene.order << " full_order " << config.scene.full_order
      << " head_locked " << config.scene.head_locked << " low_delay "
      << (config.framing == Framing::low_delay()) << " slots " << config.slots << " taper "
      << config.taper << " flatness " << config.flatness << '\n';
  out << "head pre_skip " << link.head.pre_skip << " gain " << link.head.gain_q8_db
      << " input_rate " << link.head.input_rate << '\n';
}

void dump_bands(const BlockParameters& block, std::ostream& out) {
  for (int band = 0; band < kBands; ++band) {
    out << "band " << band << " ambience " << block.bands[band].ambience << " slots";
    for (const Slot slot : block.bands[band].used()) {
      out << ' ' << slot.beam << ':' << slot.directness;
    }
    out << '\n';
  }
}

}  // namespace

void dump_metadata(PacketReader& reader, std::ostream& out) {
  while (out && reader.next_link()) {
    dump_opening(reader.link(), out);
    PacketSplitter splitter(reader.link().config);
    MetadataReader metadata(reader.link().config);
    for (std::int64_t index = 0; const auto packet = reader.next_packet(); ++index) {
      out << "packet " << index;
      if (!packet->lost && splitter.split(packet->bytes) == Status::ok &&
          metadata.read(splitter.metadata()) == Status::ok) {
        out << (packet->key ? " key\n" : " predicted\n");
        dump_bands(metadata.parameters(), out);
      } else {
        out << (packet->lost ? " lost\n" : " unusable\n");
        metadata.reset();
      }
    }
    out << "end frames " << reader.link().frames << " input_frames " << reader.link().input_frames()
        << '\n';
  }
}

}  // namespace bearing::conformance
