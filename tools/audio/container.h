// How MP4, MOV, WebM and Matroska are recognised, and what a caller can ask of them.
#pragma once

#include <optional>
#include <string>

#include "tools/system/input_file.h"

namespace bearing {

enum class Container { mp4, mov, webm, matroska, wavpack };  // WavPack only by its name

// By the first bytes, which stay unread. MOV counts as MP4, and WebM as Matroska.
std::optional<Container> container_of(InputFile& file);

// By the extension.
std::optional<Container> container_for_name(const std::string& path);

std::string describe(Container container);

constexpr bool has_boxes(Container container) {
  return container == Container::mp4 || container == Container::mov;
}

// What is wanted of a container.
struct TrackRequest {
  std::optional<int> track;  // among the audio tracks, from 1
  bool picture = false;      // it is read apart from the sound, so a pipe has to be stored first
};

// Throws Error if the request is for a track beyond those that the file has.
void check_track(const InputFile& file, const TrackRequest& request, int tracks);

// The picture that goes with some sound. Times are on the clock of its file.
struct Picture {
  InputFile* file = nullptr;              // can seek, and outlives every user of the picture
  std::optional<double> sound_start_s{};  // by default with the first frame

  // For an excerpt, from the start of the sound.
  double skip_s = 0;
  std::optional<double> duration_s{};
};

}  // namespace bearing
