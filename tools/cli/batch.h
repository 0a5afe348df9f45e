// Many files in one run.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tools/cli/command.h"

namespace bearing::cli {

struct BatchFlags {
  void declare(Command& command, const std::string& force_help);

  std::optional<int> jobs;
  bool force = false;
};

// Takes how far the work on one file has come.
using Meter = std::function<void(double done_s, std::optional<double> total_s)>;

// Makes one output, or throws. Several threads call it at once.
using Job = std::function<void(const std::string& input, const std::string& output, const Meter&)>;

// Whether the output is a folder, or must be one because an input is.
bool is_batch(const std::vector<std::string>& inputs, const std::string& output);

// Whether the name is that of an audio format that is read, but is not a container of Opus.
bool is_source_format(const std::string& path);

enum class BatchKind {
  encoding,   // from audio files to NAME.brg
  repacking,  // from coded files to the same names
};

// Makes a file in the folder of each input file, and likewise of the files under an input folder,
// whose subfolders it keeps. An output that is newer than its input is finished, since none ever
// appears in part. Throws Error at the end if any file failed.
void run_batch(BatchKind kind, const std::vector<std::string>& inputs, const std::string& folder,
               const BatchFlags& flags, const Job& job);

}  // namespace bearing::cli
