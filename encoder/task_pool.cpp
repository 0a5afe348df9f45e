#include "encoder/task_pool.h"

#include <system_error>
#include <utility>

#include "codec/base/denormals.h"

namespace bearing {

TaskPool::TaskPool(int workers, std::function<void(int)> task) : task_(std::move(task)) {
  workers_.reserve(workers);
  try {
    for (int i = 0; i < workers; ++i) workers_.emplace_back([this] { work(); });
  } catch (const std::system_error&) {
    // Fewer threads give the same result.
  }
}

TaskPool::~TaskPool() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
    count_ = taken_;
  }
  offered_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void TaskPool::start(int count) {
  {
    const std::lock_guard lock(mutex_);
    count_ = count;
    taken_ = done_ = 0;
  }
  offered_.notify_all();
}

void TaskPool::finish() {
  std::unique_lock lock(mutex_);
  run_remaining(lock);
  finished_.wait(lock, [this] { return done_ == count_; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void TaskPool::work() {
  std::unique_lock lock(mutex_);
  while (!closing_) {
    run_remaining(lock);
    offered_.wait(lock, [this] { return closing_ || taken_ < count_; });
  }
}

void TaskPool::run_remaining(std::unique_lock<std::mutex>& lock) {
  const FlushDenormals guard;  // a task must round alike on every thread
  while (taken_ < count_) {
    const int index = taken_++;
    std::exception_ptr failure;
    lock.unlock();
    try {
      task_(index);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) failure_ = failure;
    if (++done_ == count_) finished_.notify_one();
  }
}

}  // namespace bearing
