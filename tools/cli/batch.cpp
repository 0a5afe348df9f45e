#include "tools/cli/batch.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <filesystem>
#include <map>
#include <set>
#include <thread>

#include "tools/audio/container.h"
#include "tools/cli/console.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxJobs = 256;

struct Task {
  fs::path input, output;
  std::uintmax_t bytes;  // its share of the work
};

bool is_folder(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

std::string extension_of(const fs::path& path) { return lower_case(path.extension().string()); }

bool is_input(BatchKind kind, const fs::path& path) {
  const std::string extension = extension_of(path);
  if (extension == ".ogg" || extension == ".oga" || extension == ".opus") return true;
  if (kind == BatchKind::encoding) return is_source_format(path) || container_for_name(path);
  const std::optional<Container> container = container_for_name(path);
  return extension == ".brg" ||
         (container && container != Container::mov && container != Container::wavpack);
}

// Hidden files and folders are left out: macOS puts a "._" twin beside each file on a card.
std::vector<fs::path> find_inputs(BatchKind kind, const fs::path& folder) {
  std::vector<fs::path> files;
  std::map<std::string, int> others;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied);
  for (; entry != end(entry); ++entry) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (is_folder(entry->path())) {
      if (entry->is_symlink()) ++others["linked folder"];
    } else if (is_input(kind, entry->path())) {
      files.push_back(entry->path());
    } else if (const std::string extension = extension_of(entry->path()); extension != ".brg") {
      ++others[extension.empty() ? "with no extension" : extension];
    }
  }
  std::vector<std::string> counts;
  counts.reserve(others.size());
  for (const auto& [what, count] : others) counts.push_back(std::to_string(count) + " " + what);
  const std::string passed = counts.empty() ? "" : "passed over " + join(counts, ", ");
  if (files.empty()) {
    throw Error(folder.string() + ": no " + (kind == BatchKind::encoding ? "audio" : "coded") +
                " files in it" + (passed.empty() ? "" : "; " + passed));
  }
  if (!passed.empty()) note(folder.string() + ": " + passed);
  std::ranges::sort(files);
  return files;
}

// One task must not replace what another reads.
void protect_inputs(const std::vector<Task>& tasks) {
  std::error_code absent;
  std::set<fs::path> inputs;
  for (const Task& task : tasks) inputs.insert(fs::canonical(task.input, absent));
  for (const Task& task : tasks) {
    if (const fs::path output = fs::canonical(task.output, absent);
        !absent && inputs.contains(output)) {
      throw Error(task.output.string() + ": it is also an input, and would be overwritten");
    }
  }
}

std::vector<Task> plan(BatchKind kind, const std::vector<std::string>& inputs,
                       const fs::path& folder) {
  std::vector<Task> tasks;
  std::map<fs::path, fs::path> origins;
  const auto add = [&](const fs::path& input, const fs::path& name) {
    fs::path output = folder / name;
    if (kind == BatchKind::encoding) output.replace_extension(".brg");
    const auto [origin, fresh] = origins.emplace(output, input);
    if (!fresh && origin->second == input) return;
    if (!fresh) {
      throw Error(output.string() + ": both " + origin->second.string() + " and " + input.string() +
                  " would be written there");
    }
    std::error_code unknown;
    const std::uintmax_t bytes = fs::file_size(input, unknown);
    tasks.push_back({input, output, unknown ? 0 : bytes});
  };
  for (const fs::path input : inputs) {
    if (input == "-")
      throw UsageError("a pipe has no name to give to a file in " + folder.string());
    if (!is_folder(input)) {
      add(input, input.filename());
      continue;
    }
    for (const fs::path& file : find_inputs(kind, input)) add(file, file.lexically_relative(input));
  }
  protect_inputs(tasks);
  return tasks;
}

bool is_finished(const Task& task) {
  std::error_code no_input, no_output;
  const auto input_time = fs::last_write_time(task.input, no_input);
  const auto output_time = fs::last_write_time(task.output, no_output);
  return !no_input && !no_output && output_time >= input_time;
}

// Hands the tasks out to any number of threads, and adds up their progress in bytes of input.
class Queue {
 public:
  Queue(const std::vector<Task>& tasks, const Job& job, const char* label)
      : tasks_(tasks), job_(job), progress_(label) {
    for (const Task& task : tasks) total_bytes_ += static_cast<double>(task.bytes);
  }

  void work() {
    for (std::size_t index = next_++; index < tasks_.size(); index = next_++) run(tasks_[index]);
  }

  [[nodiscard]] std::size_t failures() const { return failures_; }

 private:
  void run(const Task& task) {
    double counted = 0;
    const auto advance_to = [&](double part) {
      const double step = (part - std::exchange(counted, part)) * static_cast<double>(task.bytes);
      progress_.update(std::min(done_bytes_ += step, total_bytes_), total_bytes_);
    };
    try {
      std::error_code reported_by_the_job;
      fs::create_directories(task.output.parent_path(), reported_by_the_job);
      job_(task.input, task.output, [&](double done_s, std::optional<double> total_s) {
        if (total_s > done_s) advance_to(done_s / *total_s);
      });
    } catch (const std::exception& error) {
      const std::string cause = error.what(), name = task.input;
      report_error(cause.starts_with(name) ? cause : name + ": " + cause);
      ++failures_;
    }
    advance_to(1);
  }

  const std::vector<Task>& tasks_;
  const Job& job_;
  Progress progress_;
  double total_bytes_ = 0;
  std::atomic<double> done_bytes_ = 0;
  std::atomic<std::size_t> next_ = 0, failures_ = 0;
};

}  // namespace

void BatchFlags::declare(Command& command, const std::string& force_help) {
  command.number(
      "--jobs", "N", jobs, 1, kMaxJobs,
      "Into a folder: files to " + command.name + " at once; by default one for each processor");
  command.flag("--force", force, force_help);
}

bool is_batch(const std::vector<std::string>& inputs, const std::string& output) {
  return output.ends_with('/') || is_folder(output) ||
         (output != "-" && extension_of(output) != ".brg" &&
          std::ranges::any_of(inputs, is_folder));
}

bool is_source_format(const std::string& path) {
  constexpr std::array kExtensions = {".wav", ".wave", ".bwf",  ".rf64", ".bw64", ".w64", ".amb",
                                      ".caf", ".aif",  ".aiff", ".aifc", ".flac", ".wv"};
  return std::ranges::find(kExtensions, extension_of(path)) != kExtensions.end();
}

void run_batch(BatchKind kind, const std::vector<std::string>& inputs, const std::string& folder,
               const BatchFlags& flags, const Job& job) {
  std::vector<Task> tasks = plan(kind, inputs, folder);
  const std::size_t skipped = flags.force ? 0 : std::erase_if(tasks, is_finished);
  if (std::error_code error; !fs::create_directories(folder, error) && !is_folder(folder)) {
    throw Error(folder + ": cannot make the folder: " + lower_case(error.message()));
  }

  const bool encoding = kind == BatchKind::encoding;
  Queue queue(tasks, job, encoding ? "Encoding" : "Repacking");
  {
    const std::size_t jobs = flags.jobs.value_or(std::thread::hardware_concurrency());
    std::vector<std::jthread> others;
    while (others.size() + 1 < std::min(jobs, tasks.size()))
      others.emplace_back([&] { queue.work(); });
    queue.work();
  }

  std::string summary =
      std::to_string(tasks.size() - queue.failures()) + (encoding ? " encoded" : " repacked");
  if (skipped > 0) summary += ", " + std::to_string(skipped) + " already finished (see --force)";
  if (queue.failures() > 0)
    throw Error(summary + ", " + std::to_string(queue.failures()) + " failed");
  note(summary);
}

}  // namespace bearing::cli
