#pragma once

#include <vector>

#include "tools/video/demuxer.h"

namespace bearing {

// The packets of a picture, with times on the clock of the file that it is copied to. That clock
// starts with the picture or the sound, whichever is first, or with an excerpt.
class PictureReader {
 public:
  // Throws Error if the file has no picture that can be copied.
  explicit PictureReader(const Picture& picture);

  [[nodiscard]] const Demuxer& demuxer() const noexcept { return demuxer_; }

  // Some cameras store each lens in a stream of its own.
  [[nodiscard]] std::span<AVStream* const> streams() const noexcept { return streams_; }

  [[nodiscard]] double sound_start_s() const noexcept { return sound_start_s_; }
  [[nodiscard]] double end_s() const noexcept {
    return end_s_;
  }  // of what has been read or is next

  // From the first frame of the source to that of the copy. Without an edit list to hide them, the
  // copy shows the frames that lead up to an excerpt.
  [[nodiscard]] double skipped_s(bool has_edit_list) const noexcept {
    return skipped_s_ - (has_edit_list ? 0 : lead_in_s_);
  }

  // The next packet, if it is decoded by that time. Its stream index counts streams().
  av::Packet read_until(double time_s);

 private:
  void advance();

  Demuxer demuxer_;
  std::vector<AVStream*> streams_;
  double zero_s_ = 0, sound_start_s_ = 0, stop_s_ = 0, end_s_ = 0;
  double skipped_s_ = 0, lead_in_s_ = 0;
  av::Packet next_;
  double next_s_ = 0;
};

}  // namespace bearing
