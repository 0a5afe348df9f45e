#pragma once

#include <vector>

#include "tools/video/sound_track.h"

namespace bearing {

// The longest silence that is made up. A few damaged bytes could claim years.
inline constexpr std::int64_t kLongestPauseS = 60;

// Decodes a track to interleaved floats, piece by piece, and keeps each piece's position. The
// channels are in the order that the encoder was given them.
class SoundDecoder {
 public:
  // Decodes the first piece, since headers may be wrong about channels and rate.
  explicit SoundDecoder(SoundTrack& track);

  [[nodiscard]] int channels() const noexcept { return channels_; }
  [[nodiscard]] int rate_hz() const noexcept { return rate_hz_; }

  // The loudspeakers that the codec takes its channels for, as a WAV file's mask; 0 if none.
  [[nodiscard]] std::uint32_t channel_mask() const;

  // Whether a lossy codec has taken one of the channels for an LFE.
  [[nodiscard]] bool has_cut_channel() const;

  [[nodiscard]] std::span<const float> samples() const noexcept { return samples_; }
  [[nodiscard]] std::int64_t start() const noexcept { return start_; }
  [[nodiscard]] std::int64_t end() const noexcept {
    return start_ + std::ssize(samples_) / channels_;
  }

  // Where a packet first failed to decode, and why; empty if none has.
  [[nodiscard]] const std::string& damage() const noexcept { return damage_; }

  // False at the end. A piece starts where the last ended, unless the track has a gap or damage.
  bool next();

  // The next piece starts early enough for the codec to have settled at `position`.
  void seek(std::int64_t position);

 private:
  void open_codec();
  void unwrap_projection(const OpusHead& head, AVCodecParameters& codec);
  bool receive_frame();
  void take_frame();
  void place(const AVPacket& packet);
  void note_damage(const std::string& cause);
  [[noreturn]] void fail(const std::string& cause) const;

  SoundTrack& track_;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVFrame> frame_;
  av::Packet packet_;          // that the frame came from, until the frame has been taken
  std::vector<float> matrix_;  // [decoded channel][channel]; empty if they are the same
  int decoded_channels_ = 0, channels_ = 0, rate_hz_ = 0;
  float gain_ = 1;
  std::vector<float> samples_, decoded_;
  std::int64_t start_ = 0;
  std::int64_t drift_ = 0;  // by which the track's times are ahead of the count of frames
  bool placed_ = false, after_damage_ = false;
  std::string damage_;
};

}  // namespace bearing
