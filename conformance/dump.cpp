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
      << config.taper << " flatness " << config.flatness;
  if (config.version > 1) {
    out << " version " << config.version << " stereo " << config.stereo << " emphasis "
        << config.emphasis;
  }
  out << '\n';
  out << "head pre_skip " << link.head.pre_skip << " gain " << link.head.gain_q8_db
      << " input_rate " << link.head.input_rate << '\n';
}

void dump_band(const StreamConfig& config, const BandParameters& band, std::ostream& out) {
  out << " ambience " << band.ambience << " slots";
  for (const Slot slot : band.used()) out << ' ' << slot.beam << ':' << slot.directness;
  if (anchors(config, band) > 0) {
    out << " pair_gain " << band.pair_gain << " predictions";
    for (int slot = 2; slot < band.count; ++slot) {
      out << ' ' << band.predictions[slot][0] << ':' << band.predictions[slot][1];
    }
  }
  out << '\n';
}

void dump_signature(SceneShape scene, const Signature& signature, std::ostream& out) {
  out << "signature "
      << (signature.from == Signature::kNew ? "new" : std::to_string(signature.from)) << " first "
      << signature.first << " last " << signature.last;
  if (signature.has_levels()) out << " home " << signature.home;
  for (const Layer& layer : signature.used()) {
    out << "\nlayer " << std::array{"kept", "changed", "fresh"}[layer.kind];
    if (layer.kind == Layer::kept) continue;
    out << " step " << layer.step << " levels";
    for (int acn = 0; acn < scene.harmonics(); ++acn) {
      out << ' ' << +layer.levels[2 * acn] << ':' << +layer.levels[2 * acn + 1];
    }
  }
  out << '\n';
}

void dump_block(const StreamConfig& config, const BlockParameters& block, std::ostream& out) {
  if (config.version > 1) out << "boost " << block.boost << '\n';
  for (int band = 0; band < kBands; ++band) {
    out << "band " << band;
    dump_band(config, block.bands[band], out);
  }
  if (config.version == 1) return;
  for (const Signature& signature : block.signatures.used()) {
    dump_signature(config.scene, signature, out);
  }
  out << "ceilings";
  for (int strip = 0; strip < kStrips; ++strip) {
    if (block.ceilings[strip] != 0) out << ' ' << strip << ':' << block.ceilings[strip];
  }
  out << '\n';
}

}  // namespace

void dump_metadata(PacketReader& reader, std::ostream& out) {
  while (out && reader.next_link()) {
    dump_opening(reader.link(), out);
    PacketSplitter splitter(reader.link().config);
    MetadataReader metadata(reader.link().config);
    for (std::int64_t index = 0; const auto packet = reader.next_packet(); ++index) {
      if (packet->drains) continue;
      out << "packet " << index;
      if (!packet->lost && splitter.split(packet->bytes) == Status::ok &&
          metadata.read(splitter.metadata()) == Status::ok) {
        out << (packet->key ? " key" : " predicted");
        if (const StreamConfig& now = metadata.config(); packet->key && now.is_plain_opus()) {
          out << " slots " << now.slots << " taper " << now.taper << " flatness " << now.flatness
              << " emphasis " << now.emphasis << " mix " << has_sound(packet->bytes, 1);
        }
        out << '\n';
        dump_block(reader.link().config, metadata.parameters(), out);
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
