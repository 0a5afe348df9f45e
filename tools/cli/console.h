// All that the program says on standard error. Any thread may speak. Each message is one line,
// whatever bytes the names in it hold.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

namespace bearing::cli {

// No notes and no progress from now on.
void be_quiet();

void note(const std::string& message);
void warn(const std::string& message);
void report_error(const std::string& message);

// Takes how far the work on one file has come.
using Meter = std::function<void(double done_s, std::optional<double> total_s)>;

// A line that is redrawn as the work goes on, on a terminal only, and is wiped at the end.
class Progress {
 public:
  explicit Progress(std::string label);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  // With a total, in any unit, it shows a bar and the time left. Without, `done` is in seconds.
  void update(double done, std::optional<double> total);

  // It needs this object to stay.
  Meter meter() {
    return [this](double done_s, std::optional<double> total_s) { update(done_s, total_s); };
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::string label_;
  bool visible_;
  Clock::time_point start_ = Clock::now(), drawn_ = start_;
};

// As "1:02:03" or "2:03".
std::string format_clock(double time_s);

}  // namespace bearing::cli
