// Integrated loudness by ITU-R BS.1770 and EBU R 128.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>

namespace bearing {

// How loud the 400 ms blocks of some sound are, in constant memory. libebur128 would gate them at
// -70 LUFS as they come, but which of a quiet take's blocks count depends on the gain it will get.
class BlockLoudness {
 public:
  void add(double lufs);
  void add(const BlockLoudness& other);  // as if it followed

  // After that gain. Nothing if no block passes the gate.
  [[nodiscard]] std::optional<double> integrated_lufs(double gain_db = 0) const;

  // Nothing for digital silence, or sound that is shorter than a block.
  [[nodiscard]] std::optional<double> gain_db_to(double lufs) const;

 private:
  struct Bin {
    std::int64_t blocks = 0;
    double power = 0;  // their sum
  };

  [[nodiscard]] std::optional<double> mean_above(double gate_lufs) const;

  std::map<long, Bin> bins_;  // by loudness
};

// Measures a stereo mix as Opus will carry it.
class LoudnessMeter {
 public:
  LoudnessMeter();
  ~LoudnessMeter();

  // Interleaved, at 48 kHz.
  void write(std::span<const float> samples);

  [[nodiscard]] const BlockLoudness& blocks() const noexcept { return blocks_; }

 private:
  struct State;
  std::unique_ptr<State> state_;
  BlockLoudness blocks_;
};

}  // namespace bearing
