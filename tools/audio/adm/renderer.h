#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "tools/audio/adm/programme.h"

namespace bearing::adm {

// Makes an AmbiX scene of the tracks of a programme. It reads each channel's blocks from the file
// as their time comes, so its memory does not grow with their number.
class Renderer {
 public:
  Renderer(std::shared_ptr<const Programme> programme, int tracks, int rate_hz);
  ~Renderer();

  // From interleaved tracks to the scene and any head-locked pair, which are valid until the next
  // call. Throws Error at a damaged block.
  std::span<const float> process(std::span<const float> samples);

  // What has not been rendered so far.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  class Voice;

  std::shared_ptr<const Programme> programme_;
  int tracks_, outputs_;
  Omissions omissions_;
  std::vector<Voice> voices_;
  std::int64_t position_ = 0;
  std::vector<float> scene_;
};

}  // namespace bearing::adm
