#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace bearing {

// Runs one batch of numbered tasks at a time, while the thread that owns it does something else.
// That thread then takes whichever tasks are left, so the load balances itself.
class TaskPool {
 public:
  // With no workers, finish() runs every task.
  TaskPool(int workers, std::function<void(int)> task);
  ~TaskPool();
  TaskPool(const TaskPool&) = delete;
  TaskPool& operator=(const TaskPool&) = delete;

  // Offers tasks 0 to count - 1. The last batch must have been finished.
  void start(int count);

  // Returns when the batch is done, and throws what a task threw.
  void finish();

 private:
  void work();
  void run_remaining(std::unique_lock<std::mutex>& lock);

  std::function<void(int)> task_;
  std::mutex mutex_;
  std::condition_variable offered_, finished_;
  int count_ = 0, taken_ = 0, done_ = 0;
  bool closing_ = false;
  std::exception_ptr failure_;
  std::vector<std::thread> workers_;
};

}  // namespace bearing
