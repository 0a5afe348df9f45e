#include "decoder/stream_reader.h"

#include <algorithm>

namespace bearing {

bool StreamReader::next_link() {
  if (!packets_.next_link()) return false;
  start_at(link().start());
  return true;
}

void StreamReader::seek(int64_t position) {
  packets_.seek(position);
  start_at(position);
}

size_t StreamReader::read(std::span<float> interleaved) {
  if (!decoder_) return 0;
  const size_t width = channels();
  const size_t wanted = interleaved.size() / width;
  size_t done = 0;
  while (done < wanted && (frames_left_ > 0 || load_packet())) {
    const auto count = static_cast<int>(std::min<size_t>(wanted - done, frames_left_));
    const std::span<float> out = interleaved.subspan(done * width, count * width);
    decoder_->read(out);
    if (gain_ != 1) {
      for (float& sample : out) sample *= gain_;
    }
    frames_left_ -= count;
    position_ += count;
    done += count;
  }
  return done;
}

void StreamReader::start_at(int64_t position) {
  if (decoder_ && link().config == decoder_->config()) {
    decoder_->reset();
  } else {
    decoder_.emplace(link().config, output_, controls_);
  }
  gain_ = link().head.gain();
  position_ = first_wanted_ = position;
  frames_left_ = 0;
  concealing_ = false;
}

// Decodes packets until one has frames to play.
bool StreamReader::load_packet() {
  while (const std::optional<Packet> packet = packets_.next_packet()) {
    const int64_t end = packet->position + packet->skip + packet->frames;
    const int64_t first = std::max(packet->position + packet->skip, first_wanted_);
    Status status = Status::ok;
    if (packet->lost) {
      decoder_->conceal();
    } else {
      status = decoder_->decode(packet->bytes);
    }
    if (first >= end) continue;

    const bool faulty = status != Status::ok && status != Status::needs_key;
    if (faulty && !concealing_) packets_.warn({Warning::Kind::bad_packet, first, 0, status});
    concealing_ = faulty;
    decoder_->skip(static_cast<int>(first - packet->position));
    frames_left_ = static_cast<int>(end - first);
    position_ = first;
    block_position_ = packet->position;
    first_wanted_ = link().start();
    return true;
  }
  return false;
}

}  // namespace bearing
