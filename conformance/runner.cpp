#include "conformance/runner.h"

#include <algorithm>
#include <chrono>

#include "codec/base/error.h"
#include "tools/system/environment.h"
#include "tools/system/input_file.h"
#include "tools/system/shell.h"
#include "tools/text/text.h"

namespace bearing::conformance {
namespace {

namespace fs = std::filesystem;

constexpr int kLastRefusalStatus = 125;  // the shell keeps those above for itself
constexpr int kStartDecimals = 7;        // exact for every third sample
constexpr std::int64_t kQuotedLogBytes = 200;

std::string replace_all(std::string text, const std::string& mark, const std::string& with) {
  for (auto at = text.find(mark); at != std::string::npos; at = text.find(mark, at + with.size())) {
    text.replace(at, mark.size(), with);
  }
  return text;
}

// The last line that the decoder printed, to append to a report.
std::string last_words(const std::string& log_path) {
  InputFile log(log_path);
  const std::int64_t from = std::max<std::int64_t>(log.size().value_or(0) - kQuotedLogBytes, 0);
  const std::string tail = log.peek(from, kQuotedLogBytes);
  const std::string_view text = trim(tail);
  return text.empty() ? "" : ": " + printable(text.substr(text.rfind('\n') + 1));
}

bool is_refusal(const Exit& exit) {
  return exit.kind == Exit::Kind::status && exit.status > 0 && exit.status <= kLastRefusalStatus;
}

// What is wrong with the way that the decoder ended, if anything.
std::string exit_fault(const Exit& exit, bool refusal_wanted, const std::string& log_path) {
  if (exit.kind == Exit::Kind::timeout) return "it ran out of time";
  if (exit.kind == Exit::Kind::crash) return "it crashed: " + exit.cause;
  if (exit.status == 0) return refusal_wanted ? "it played a stream that it has to refuse" : "";
  if (refusal_wanted && is_refusal(exit)) return "";
  return "exit status " + std::to_string(exit.status) + last_words(log_path);
}

}  // namespace

void Runner::check_command(const std::string& command, Stage stage) {
  for (const std::string mark : {"{input}", "{output}", "{start}"}) {
    if (mark == "{start}" && stage != Stage::seek) continue;
    if (command.find(mark) == std::string::npos) throw Error("the command has no " + mark);
  }
}

Runner::Runner(std::string command, Stage stage, double limit_s)
    : command_(std::move(command)), stage_(stage), limit_s_(limit_s) {
  check_command(command_, stage_);
  folder_ = make_temporary_folder();
}

Runner::~Runner() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

Result Runner::run(const Descriptor& vector) {
  if (stage_ != Stage::seek || vector.refuse) return run_once(vector, 0);
  Result all{vector.name, {}};
  for (const Window window : vector.windows) {
    const Result one = run_once(vector, window.first);
    all.time_s += one.time_s;
    all.verdict.error_db = std::max(all.verdict.error_db, one.verdict.error_db);
    all.verdict.peak_db = std::max(all.verdict.peak_db, one.verdict.peak_db);
    if (one.passed()) continue;
    all.verdict.fault = "from sample " + std::to_string(window.first) + ": " + one.verdict.fault;
    all.refused = one.refused && window.first == vector.windows.front().first;
    break;
  }
  return all;
}

Result Runner::run_once(const Descriptor& vector, int start) {
  // The decoder gets a copy: it cannot harm the vector, and finds no reference beside it.
  const std::string input = folder_ / "input.brg";
  const std::string output = folder_ / (stage_ == Stage::metadata ? "output.txt" : "output.wav");
  const std::string log = folder_ / "log.txt";
  fs::remove_all(input);
  fs::remove_all(output);
  fs::copy_file(vector.stream_path(), input);

  std::string command = command_;
  if (stage_ == Stage::seek) {
    const double start_s = static_cast<double>(start) / kSampleRate;
    command = replace_all(command, "{start}", format_number(start_s, kStartDecimals));
  }
  command = replace_all(replace_all(command, "{input}", shell_word(input)), "{output}",
                        shell_word(output));
  const auto began = std::chrono::steady_clock::now();
  const Exit exit = run_shell(command, log, limit_s_);
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - began;

  Verdict verdict{exit_fault(exit, vector.refuse, log)};
  if (verdict.fault.empty() && !vector.refuse) {
    verdict = fs::is_regular_file(output) ? judge(vector, stage_, output, start)
                                          : Verdict{"it wrote no output"};
  }
  verdict.fault = replace_all(verdict.fault, folder_.string() + "/", "");
  return {vector.name, verdict, time.count(), is_refusal(exit)};
}

}  // namespace bearing::conformance
