#pragma once

#include <optional>
#include <string>
#include <vector>

#include "codec/format/ogg_opus.h"
#include "decoder/timeline/timeline.h"

namespace bearing {

// The packets of a container that gives each one a time, as MP4 and WebM do. It holds one link.
class Track {
 public:
  struct Sample {
    std::vector<uint8_t> bytes;
    std::optional<int64_t> time;  // at which it starts, perhaps rounded
    int end_trim = 0;             // heeded in the last one
  };

  virtual ~Track() = default;

  // Nothing at the end, or while it is starved. Throws if reading fails.
  virtual std::optional<Sample> read() = 0;

  // Whether the last read, which gave nothing, may give more later.
  [[nodiscard]] virtual bool starved() const { return false; }

  // Whether the container is cut short. Asked once a read has given nothing.
  [[nodiscard]] virtual bool is_cut() const { return false; }

  // If it is seekable: to a packet that starts at `time` or before, or else to the first.
  virtual void seek(int64_t time) = 0;

  std::string name = "stream";
  bool seekable = false;
  OpusHead head;
  Tags tags;

  // The times between which the container wants the sound played.
  int64_t first_heard = 0, end = sane_time(INT64_MAX);
  int64_t stated_end = 0;  // a rough note, which counts only if it lies within the last packet
  int64_t start = 0;       // the position to give the first frame that is played
};

}  // namespace bearing
