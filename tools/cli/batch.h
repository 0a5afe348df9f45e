// Many files in one run. A file that fails is reported, the others go on, and the run then throws
// Error. Several threads call a job at once.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tools/cli/batch_inputs.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/files/own_files.h"

namespace bearing::cli {

// Such as "Encoding" and "encoded".
struct Verb {
  std::string doing, done;
};

void declare_jobs(Command& command, std::optional<int>& jobs, const std::string& by_default);

// The job gets the index of its file. Gives the number of those for which it threw.
std::size_t for_each_file(const std::vector<Found>& files, const std::string& label,
                          std::optional<int> jobs,
                          const std::function<void(std::size_t, const Meter&)>& job);

// For a command that prints and writes no file. The job sets its text, also if it then throws. The
// texts are printed in the files' order, each under its file's name. In `json` each is an object,
// which gets the member "file", and together they are a list.
void report_on_each(const std::vector<Found>& files, const Verb& verb, std::optional<int> jobs,
                    bool json, const std::function<void(const Found&, std::string& text)>& job);

// For a command that makes a file of each input.
struct BatchFlags {
  void declare(Command& command, Product made, const std::string& default_extension,
               const std::string& force_help);

  // Whether the output is a folder, or must be one because an input is. If not, it throws
  // UsageError for --extension.
  [[nodiscard]] bool applies(const std::vector<std::string>& inputs,
                             const std::string& output) const;

  Product product = Product::stream;
  std::string extension;  // empty: each file keeps its own
  bool extension_given = false, force = false;
  std::optional<int> jobs;
};

// Makes a file in the folder of each input file, and likewise of the files under an input folder,
// whose subfolders it keeps. Only a file of the command's own is replaced, even with --force.
class Batch {
 public:
  using Job =
      std::function<void(const std::string& input, const std::string& output, const Meter&)>;

  // Throws Error if outputs would meet each other or an input.
  Batch(const std::vector<std::string>& inputs, const Wanted& wanted, std::string folder,
        BatchFlags flags);

  [[nodiscard]] const std::vector<Found>& files() const noexcept { return files_; }

  // An output that is newer than its input is finished, since none ever appears in part.
  [[nodiscard]] bool is_finished() const;
  void redo_finished() noexcept { flags_.force = true; }

  void run(const Verb& verb, const Job& job) const;

 private:
  [[nodiscard]] bool is_finished(std::size_t index) const;

  std::string folder_;
  BatchFlags flags_;
  std::vector<Found> files_;
  std::vector<std::filesystem::path> outputs_;  // for each of those
};

}  // namespace bearing::cli
