#pragma once

#include <memory>
#include <optional>
#include <span>

#include "decoder/decoder.h"
#include "decoder/timeline/packet_reader.h"

namespace bearing {

// Plays a stream at 48 kHz, without its pre-skip and end trim. Links may differ in their
// channels and input rate, so no read crosses from one to the next:
//
//   while (reader.next_link())
//     while (const size_t frames = reader.read(buffer)) ...
class StreamReader {
 public:
  // `packets` must outlive the reader, and also gets its warnings.
  StreamReader(PacketReader& packets, std::shared_ptr<const Output> output)
      : output_(std::move(output)), packets_(packets) {}

  // Sets up for the first link, or the next. See PacketReader::next_link().
  bool next_link();

  // Fills `interleaved` with whole frames, and returns how many. They fall short only at the end
  // of the link, or while the source is starved. It allocates only if the packets' reader does.
  size_t read(std::span<float> interleaved);

  // The next read starts at `position`, in the link that holds it; next_link() need not have been
  // called. Throws, and stays put, if the source cannot seek or `position` is past the end.
  void seek(int64_t position);

  [[nodiscard]] int64_t position() const { return position_; }

  // These need a link.
  [[nodiscard]] bool in_link() const { return decoder_.has_value(); }
  [[nodiscard]] int channels() const { return decoder_->channels(); }
  [[nodiscard]] bool link_ended() const { return frames_left_ == 0 && packets_.link_ended(); }
  [[nodiscard]] const Link& link() const { return packets_.link(); }

  // The block of the last frame that was read, and where it begins.
  [[nodiscard]] const BlockParameters& parameters() const { return decoder_->parameters(); }
  [[nodiscard]] int64_t block_position() const { return block_position_; }

  // For the duration.
  [[nodiscard]] const PacketReader& packets() const { return packets_; }

  // The pose and the edit, which another thread may set. They outlast links and seeks.
  Controls& controls() { return controls_; }

 private:
  void start_at(int64_t position);
  bool load_packet();

  std::shared_ptr<const Output> output_;
  PacketReader& packets_;
  Controls controls_;
  std::optional<Decoder> decoder_;
  float gain_ = 1;
  int64_t position_ = 0, block_position_ = 0;
  int64_t first_wanted_ = 0;  // frames before it only settle the decoder
  int frames_left_ = 0;       // of the packet, to be played
  bool concealing_ = false;
};

}  // namespace bearing
