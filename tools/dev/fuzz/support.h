// What the targets for users' files and messages share.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <span>

#include "codec/base/error.h"
#include "codec/dsp/geometry.h"
#include "codec/dsp/spectrum.h"
#include "decoder/render/listener.h"
#include "tools/dev/fuzz/targets.h"
#include "tools/text/text.h"

namespace bearing::fuzz {

inline constexpr std::array<Vec3, 3> kDirections = {{{1, 0, 0}, {0, 0, -1}, {-0.6f, 0.8f, 0}}};

// Seeds and findings that are kept as files lie below this folder.
inline const std::filesystem::path kFolder = BEARING_FUZZ_FOLDER;

inline Input read_input(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

inline Input bytes_of(const std::string& text) { return {text.begin(), text.end()}; }

inline Text text_of(Bytes input) {
  return decode_text("input", std::string(input.begin(), input.end()));
}

// Each text as it is, and as Notepad saves it.
inline std::vector<Input> text_seeds(std::initializer_list<std::string> texts) {
  std::vector<Input> inputs;
  for (const std::string& text : texts) {
    inputs.push_back(bytes_of(text));
    Input& utf16 = inputs.emplace_back(Input{0xFF, 0xFE});
    for (const char letter : text) {
      if (letter == '\n') utf16.insert(utf16.end(), {'\r', 0});
      utf16.insert(utf16.end(), {static_cast<uint8_t>(letter), 0});
    }
  }
  return inputs;
}

template <void (*kUse)(Bytes)>
bool accepts(Bytes input) {
  try {
    kUse(input);
  } catch (const Error& error) {
    require(*error.what() != 0, "a refusal gives a cause");
    return false;
  }
  return true;
}

inline void require_bounded(std::span<const Complex> response, float limit = 100) {
  require(std::ranges::all_of(response, [&](Complex value) { return std::abs(value) < limit; }),
          "a response is finite and bounded");
}

inline void require_sane(const Pose& pose) {
  require(std::abs(length(pose.orientation.rotate({1, 0, 0})) - 1) < 0.01f,
          "an orientation is a rotation");
  require(std::isfinite(length(pose.position_m)), "a position is finite");
}

}  // namespace bearing::fuzz
