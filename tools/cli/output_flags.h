#pragma once

#include <optional>
#include <string>

#include "tools/cli/command.h"
#include "tools/files/audio_writer.h"
#include "tools/load/listener_options.h"
#include "tools/load/target.h"

namespace bearing::cli {

inline constexpr double kMaxAngleDeg = 3600, kMaxTimeS = 1e8, kMinGainDb = -120, kMaxGainDb = 60;

// What is heard, and by whom, for every command that renders a scene.
struct OutputFlags {
  void declare(Command& command);
  void declare_file_format(Command& command);  // for those that write a file

  // Throws UsageError for a wrong name, and Error for a bad file.
  [[nodiscard]] Target make_target() const;

  // Throws Error if the output is one of the files that these flags name.
  void protect_files_from(const std::string& output) const;

  TargetOptions target;
  ListenerOptions listener;
  double start_s = 0;
  std::optional<double> duration_s;
  std::optional<int> rate_hz;
  std::optional<SampleFormat> format;
  std::string video;
};

}  // namespace bearing::cli
