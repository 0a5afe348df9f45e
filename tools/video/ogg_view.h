#pragma once

#include <memory>
#include <span>

#include "tools/audio/container.h"

namespace bearing {

// The bearing track of a container as an Ogg stream with the same packets, tags and timing, so that
// one reader serves for trimming, loss, seeking and validation. Failures throw Error.
class OggView {
 public:
  OggView(InputFile& file, const TrackRequest& request);
  ~OggView();

  // Waits for at least one byte. 0 is the end.
  std::size_t read(std::span<char> bytes);

  // If it was asked for, and there is one.
  [[nodiscard]] std::optional<Picture> picture() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace bearing
