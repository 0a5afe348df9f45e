#include "tools/cli/batch.h"

#include <algorithm>
#include <atomic>
#include <iostream>
#include <map>
#include <set>
#include <thread>

#include "tools/system/output_file.h"
#include "tools/text/json.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxJobs = 256;

// Hands the files out to any number of threads, and adds up their progress in bytes of input.
class Queue {
 public:
  using Job = std::function<void(std::size_t, const Meter&)>;

  Queue(const std::vector<Found>& files, const Job& job, const std::string& label)
      : files_(files), job_(job), progress_(label) {
    for (const Found& file : files) total_bytes_ += bytes_of(file);
  }

  void work() {
    for (std::size_t index = next_++; index < files_.size(); index = next_++) run(index);
  }

  [[nodiscard]] std::size_t failures() const { return failures_; }

 private:
  static double bytes_of(const Found& file) {
    std::error_code unknown;
    const std::uintmax_t bytes = fs::file_size(file.path, unknown);
    return unknown ? 0 : static_cast<double>(bytes);
  }

  void run(std::size_t index) {
    const double bytes = bytes_of(files_[index]);
    double counted = 0;
    const auto advance_to = [&](double part) {
      const double step = (part - std::exchange(counted, part)) * bytes;
      progress_.update(std::min(done_bytes_ += step, total_bytes_), total_bytes_);
    };
    try {
      job_(index, [&](double done_s, std::optional<double> total_s) {
        if (total_s > done_s) advance_to(done_s / *total_s);
      });
    } catch (const std::bad_alloc&) {
      fail(index, "out of memory");
    } catch (const std::exception& error) {
      fail(index, error.what());
    }
    advance_to(1);
  }

  void fail(std::size_t index, const std::string& cause) {
    const std::string name = files_[index].path;
    report_error(cause.starts_with(name) ? cause : name + ": " + cause);
    ++failures_;
  }

  const std::vector<Found>& files_;
  const Job& job_;
  Progress progress_;
  double total_bytes_ = 0;
  std::atomic<double> done_bytes_ = 0;
  std::atomic<std::size_t> next_ = 0, failures_ = 0;
};

void conclude(const Verb& verb, std::size_t files, std::size_t failures, std::size_t skipped) {
  std::string summary = std::to_string(files - failures) + " " + verb.done;
  if (skipped > 0) summary += ", " + std::to_string(skipped) + " already finished (see --force)";
  if (failures > 0) throw Error(summary + ", " + std::to_string(failures) + " failed");
  note(summary);
}

// Files that differ only in their extension keep it, as in take.mov.brg. If just one of them has a
// usual name, it does not.
std::vector<fs::path> output_names(const std::vector<Found>& files, const std::string& extension) {
  std::map<fs::path, std::set<std::string>> all, usual;
  for (const Found& file : files) {
    all[file.stem()].insert(extension_of(file.name));
    if (has_usual_name(file.name)) usual[file.stem()].insert(extension_of(file.name));
  }
  std::vector<fs::path> names;
  for (const Found& file : files) {
    const auto& rivals = (has_usual_name(file.name) ? usual : all).at(file.stem());
    names.push_back(extension.empty() || rivals.size() > 1 ? file.name : file.stem());
    names.back() += extension;
  }
  return names;
}

// No job may replace what another reads or writes.
void check_outputs(const std::vector<Found>& files, const std::vector<fs::path>& outputs) {
  std::error_code absent;
  std::set<fs::path> inputs;
  for (const Found& file : files) inputs.insert(fs::canonical(file.path, absent));
  std::map<fs::path, fs::path> origins;
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (const auto [origin, fresh] = origins.emplace(outputs[i], files[i].path); !fresh) {
      throw Error(outputs[i].string() + ": both " + origin->second.string() + " and " +
                  files[i].path.string() + " would be written there");
    }
    if (const fs::path output = fs::canonical(outputs[i], absent);
        !absent && inputs.contains(output)) {
      throw Error(outputs[i].string() + ": it is also an input, and would be overwritten");
    }
  }
}

}  // namespace

void declare_jobs(Command& command, std::optional<int>& jobs, const std::string& by_default) {
  command.number("--jobs", "N", jobs, 1, kMaxJobs,
                 "With a folder: files to " + command.name + " at once; by default " + by_default);
}

std::size_t for_each_file(const std::vector<Found>& files, const std::string& label,
                          std::optional<int> jobs, const Queue::Job& job) {
  Queue queue(files, job, label);
  {
    const std::size_t threads = jobs.value_or(std::thread::hardware_concurrency());
    std::vector<std::jthread> others;
    while (others.size() + 1 < std::min(threads, files.size()))
      others.emplace_back([&] { queue.work(); });
    queue.work();
  }
  return queue.failures();
}

void report_on_each(const std::vector<Found>& files, const Verb& verb, std::optional<int> jobs,
                    bool json, const std::function<void(const Found&, std::string&)>& job) {
  std::vector<std::string> texts(files.size()), entries;
  const std::size_t failures = for_each_file(
      files, verb.doing, jobs, [&](std::size_t i, const Meter&) { job(files[i], texts[i]); });
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (texts[i].empty()) continue;
    const std::string name = files[i].path;
    entries.push_back(json ? "{\"file\": " + json_string(name) + ", " +
                                 std::string(trim(texts[i].substr(1)))
                           : printable(name) + ":\n" + texts[i]);
  }
  std::cout << (json ? "[" + join(entries, ",\n") + "]\n" : join(entries, "\n")) << std::flush;
  conclude(verb, files.size(), failures, 0);
}

void BatchFlags::declare(Command& command, Product made, const std::string& default_extension,
                         const std::string& force_help) {
  product = made;
  extension = default_extension;
  using Words = std::vector<std::string>;
  Words words = made == Product::stream ? Words{"brg", "opus", "ogg"}
                                        : Words{"wav", "flac", "caf", "aiff", "w64", "amb", "mov"};
  words.insert(words.end(), {"mp4", "m4a", "webm", "mkv", "mka"});
  command
      .option("--extension", "EXT",
              "Into a folder: the format, as " + join(words, ", ") + "; by default " +
                  (extension.empty() ? "that of each input" : extension.substr(1)),
              [this, words](const std::string& given) {
                extension =
                    "." +
                    words[index_of_choice(given.substr(given.starts_with('.') ? 1 : 0), words)];
                extension_given = true;
              })
      .words = words;
  declare_jobs(command, jobs, "one for each processor");
  command.flag("--force", force, force_help);
}

bool BatchFlags::applies(const std::vector<std::string>& inputs, const std::string& output) const {
  const bool names_a_file =
      output == "-" || extension_of(output) == ".brg" || is_source_format(output);
  if (output.ends_with('/') || is_folder(output) ||
      (!names_a_file && std::ranges::any_of(inputs, is_folder))) {
    return true;
  }
  if (extension_given) throw UsageError("--extension is for a folder of outputs, as 'out/'");
  return false;
}

Batch::Batch(const std::vector<std::string>& inputs, const Wanted& wanted, std::string folder,
             BatchFlags flags)
    : folder_(std::move(folder)), flags_(std::move(flags)), files_(find_inputs(inputs, wanted)) {
  // What an earlier run rendered into a subfolder of the input is no recording.
  std::erase_if(files_, [this](const Found& file) {
    return flags_.product == Product::audio && file.is_in_subfolder(folder_) &&
           is_product(file.path, Product::audio);
  });
  outputs_ = output_names(files_, flags_.extension);
  for (fs::path& output : outputs_) output = folder_ / output;
  check_outputs(files_, outputs_);
}

bool Batch::is_finished(std::size_t index) const {
  std::error_code no_input, no_output;
  const auto input_time = fs::last_write_time(files_[index].path, no_input);
  const auto output_time = fs::last_write_time(outputs_[index], no_output);
  return !flags_.force && !no_input && !no_output && output_time >= input_time &&
         is_product(outputs_[index], flags_.product);
}

bool Batch::is_finished() const {
  for (std::size_t index = 0; index < files_.size(); ++index) {
    if (!is_finished(index)) return false;
  }
  return true;
}

void Batch::run(const Verb& verb, const Job& job) const {
  std::vector<Found> files;
  std::vector<fs::path> outputs;
  for (std::size_t index = 0; index < files_.size(); ++index) {
    if (is_finished(index)) continue;
    files.push_back(files_[index]);
    outputs.push_back(outputs_[index]);
  }
  const OutputFolder folder(folder_);
  const std::size_t failures =
      for_each_file(files, verb.doing, flags_.jobs, [&](std::size_t index, const Meter& meter) {
        const fs::path& output = outputs[index];
        if (!may_replace(output, flags_.product)) {
          throw Error(output.string() +
                      " exists, and this command did not write it; choose another folder");
        }
        std::error_code reported_by_the_job;
        fs::create_directories(output.parent_path(), reported_by_the_job);
        job(files[index].path, output, meter);
      });
  conclude(verb, files.size(), failures, files_.size() - files.size());
}

}  // namespace bearing::cli
