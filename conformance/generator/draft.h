// A link in parts, so that a recipe can change any of them before they are joined.
#pragma once

#include <functional>
#include <vector>

#include "codec/format/metadata.h"
#include "codec/format/ogg_writer.h"

namespace bearing::conformance {

using Buffer = std::vector<std::uint8_t>;
using Pages = std::vector<Buffer>;

Buffer concatenate(const std::vector<Buffer>& parts);

// An Opus extension with the format's ID, and with a length.
Buffer with_length(const Buffer& payload);

// How one Opus stream is coded.
struct OpusSetup {
  enum class Mode { celt, silk, hybrid };

  Mode mode = Mode::celt;
  int frame_samples = 960;
  int bitrate = 40'000;
  bool cbr = false;
};

// The parameters of each packet, asked for in order.
using Script = std::function<BlockParameters(int packet)>;

struct DraftPacket {
  PacketHeader header;
  BlockParameters parameters;
  std::vector<Buffer> streams{};  // plain Opus packets
  Buffer metadata{};
  Buffer mix{};  // in version 3, and only there: the outer packet, unless that is a stereo pair
  std::size_t min_bytes = 0;
  Buffer bytes{};  // if there are any, they replace the whole packet

  [[nodiscard]] Buffer joined() const;

  // For version 3 without a stereo pair: the streams as the padding holds them, and the packet with
  // any other padding.
  [[nodiscard]] Buffer inner_packets() const;
  void set_padding(const Buffer& padding);
};

struct Draft {
  // Each stream carries a sound of its own. Only the first packet is a key packet.
  Draft(const StreamConfig& stream_config, int packet_count, const Script& script);

  // Codes a stream afresh from that packet on, wherever it is not left out.
  void code_stream(int stream, const OpusSetup& setup, int first_packet = 0);

  // Gives all packets of version 3 a mix that stands apart.
  void code_mix(const OpusSetup& setup = {}, int channels = 2, int first_packet = 0);

  // Writes the metadata of all packets again, from their headers and parameters.
  void write_metadata();
  void make_key(std::initializer_list<int> indices);

  // The two header pages come first.
  [[nodiscard]] Pages pages() const;
  [[nodiscard]] Buffer file() const { return concatenate(pages()); }

  StreamConfig config;
  OpusHead head;
  std::vector<DraftPacket> packets;
  Paging paging = Paging::live;
  std::int64_t origin = 0;
  int end_trim;  // at first the lag, which is the least that needs no draining
};

// Metadata that MetadataWriter would not write, field by field.
class Fields {
 public:
  explicit Fields(int version = 1) : version_(version) {}

  Fields& header(const PacketHeader& header);
  Fields& u(int bits, int value);
  Fields& code(Code code, int symbol);
  Fields& number(Code code, int value);
  Fields& signed_number(Code code, int value);
  Fields& pair(Code code, int first, int second);

  // Bands that keep the slots and the ambience of the last packet, where they had slots.
  Fields& keep_bands(int count);

  [[nodiscard]] Buffer bytes() const;

 private:
  Fields& field(const std::function<void(FieldWriter&)>& write);

  int version_;
  std::vector<std::function<void(BitWriter&)>> writes_;
};

}  // namespace bearing::conformance
