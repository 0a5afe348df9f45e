#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/console.h"
#include "tools/cli/input_flags.h"
#include "tools/cli/method_flags.h"
#include "tools/cli/tag_flags.h"
#include "tools/cli/take_flags.h"
#include "tools/prepare/loudness.h"
#include "tools/system/output_file.h"

namespace bearing::cli {

// From a recording to a coded file, with the flags that `encode` and `publish` share. Several
// threads may encode with one job at once.
class EncodeJob {
 public:
  using Inputs = std::vector<std::string>;  // the channels or the parts of one recording

  void declare(Command& command);

  // Once, after the flags are set. Throws UsageError, and Error for a bad file.
  void check();
  void check_for_batch() const;

  // Throws Error if the output is a file that the job reads.
  void protect_inputs_from(const Inputs& inputs, const std::string& output) const;

  // Of the prepared stereo mix, before any gain. It reads the whole recording.
  [[nodiscard]] BlockLoudness measure(const Inputs& inputs, const Meter& meter) const;

  // The gain that --loudness asks for, of which it makes a note.
  [[nodiscard]] double gain_db_for(const BlockLoudness& loudness, const std::string& name) const;

  // Commits the file. With --loudness the recording is measured first, unless a gain is given.
  void encode(const Inputs& inputs, OutputFile& file, const Meter& meter,
              std::optional<double> gain_db = {}) const;

  [[nodiscard]] const InputFlags& input_flags() const noexcept { return input_flags_; }
  [[nodiscard]] bool sets_loudness() const noexcept { return take_.loudness_lufs.has_value(); }

  std::string video;  // each command declares --video in its own words

 private:
  enum class Stereo { off, on };
  class PreparedTake;

  [[nodiscard]] bool shapes_mix() const { return !mix_.empty() || coding_.settings.mix_bitrate; }
  [[nodiscard]] Coding coding_for(const std::string& output) const;
  void write(const Inputs& inputs, OutputFile& file, double gain_db, const Meter& meter) const;

  InputFlags input_flags_;
  TakeFlags take_;
  CodingFlags coding_;
  std::optional<Stereo> stereo_;
  std::string mix_;
  TagFlags tag_flags_;
};

}  // namespace bearing::cli
