#include "tools/cli/console.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <mutex>
#include <utility>

#include "tools/system/environment.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

constexpr std::chrono::milliseconds kRedrawInterval{200};
constexpr int kBarWidth = 24;

std::mutex mutex;
bool quiet = false;
std::size_t progress_width = 0;  // of the line that is on the screen

// The caller holds the mutex.
void replace_progress(const std::string& text) {
  const std::size_t width = std::exchange(progress_width, 0);
  std::fputs((width > 0 ? "\r" + std::string(width, ' ') + "\r" + text : text).c_str(), stderr);
}

void say(const char* prefix, const std::string& message) {
  const std::scoped_lock lock(mutex);
  replace_progress(prefix + printable(message) + "\n");
}

}  // namespace

void be_quiet() { quiet = true; }

void note(const std::string& message) {
  if (!quiet) say("", message);
}

void warn(const std::string& message) { say("bearing: warning: ", message); }

void report_error(const std::string& message) { say("bearing: ", message); }

Progress::Progress(std::string label)
    : label_(std::move(label)), visible_(!quiet && errors_go_to_terminal()) {}

Progress::~Progress() {
  const std::scoped_lock lock(mutex);
  replace_progress("");
}

void Progress::update(double done, std::optional<double> total) {
  if (!visible_) return;
  const std::scoped_lock lock(mutex);
  const auto now = Clock::now();
  if (now - drawn_ < kRedrawInterval) return;
  drawn_ = now;

  std::string line = label_ + " ";
  if (total && done > 0 && done <= *total) {
    const double part = done / *total;
    const double elapsed_s = std::chrono::duration<double>(now - start_).count();
    std::string bar(std::lround(part * kBarWidth), '#');
    bar.resize(kBarWidth, '.');
    line += "[" + bar + "] " + format_number(100 * part, 0) + "%, " +
            format_clock(std::ceil(elapsed_s * (1 - part) / part)) + " left";
  } else {
    line += format_clock(done);
  }
  replace_progress(line);
  progress_width = line.size();
}

std::string format_clock(double time_s) {
  const auto seconds = static_cast<long long>(std::clamp(time_s, 0.0, 1e12));
  const auto two_digits = [](long long value) { return std::to_string(100 + value).substr(1); };
  const std::string minutes =
      seconds < 3600 ? std::to_string(seconds / 60)
                     : std::to_string(seconds / 3600) + ":" + two_digits(seconds / 60 % 60);
  return minutes + ":" + two_digits(seconds % 60);
}

}  // namespace bearing::cli
