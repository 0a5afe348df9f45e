#include "tools/files/room.h"

#include <algorithm>
#include <filesystem>

#include "codec/base/error.h"
#include "tools/files/audio_reader.h"
#include "tools/load/array_file.h"

namespace bearing {
namespace {

// Shorter names come first, so that 2.wav is before 10.wav.
std::vector<std::string> recordings_in(const std::string& folder) {
  std::error_code failure;
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    if (lower_case(entry.path().extension().string()) == ".wav") paths.push_back(entry.path());
  }
  if (failure) throw Error(folder + ": " + lower_case(failure.message()));
  std::ranges::sort(paths, {},
                    [](const std::string& path) { return std::pair(path.size(), path); });
  return paths;
}

}  // namespace

RoomResponses load_room(const std::string& folder, const std::string& array, const Warn& warn) {
  RoomResponses room{load_array(array, warn), {}};
  for (const std::string& path : recordings_in(folder)) {
    AudioReader reader(path);
    if (reader.info().channels != room.array.channels()) {
      throw Error(path + ": it has " + std::to_string(reader.info().channels) +
                  " channels, but the array has " + std::to_string(room.array.channels()));
    }
    room.samples.push_back(reader.read_all(kSampleRate));
  }
  return room;
}

}  // namespace bearing
