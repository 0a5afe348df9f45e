// Where the bytes of a stream come from.
#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <string>

#include "codec/base/bytes.h"
#include "decoder/ogg/ring_buffer.h"

namespace bearing {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Fills the front of `buffer`, and returns the count. Throws if reading fails.
  virtual size_t read(std::span<uint8_t> buffer) = 0;

  // Whether the last read, which gave nothing, may give more later.
  [[nodiscard]] virtual bool starved() const { return false; }

  // A source that has a size can seek.
  [[nodiscard]] virtual std::optional<int64_t> size() const { return std::nullopt; }
  virtual void seek(int64_t /*offset*/) {}

  // What messages call it.
  [[nodiscard]] virtual std::string name() const { return "stream"; }
};

// A whole stream in memory, which must outlive it.
class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(Bytes bytes) : bytes_(bytes), rest_(bytes) {}

  size_t read(std::span<uint8_t> buffer) override {
    const Bytes taken = rest_.take(buffer.size());
    std::ranges::copy(taken, buffer.begin());
    return taken.size();
  }
  [[nodiscard]] std::optional<int64_t> size() const override { return bytes_.size(); }
  void seek(int64_t offset) override {
    rest_ = ByteReader(bytes_);
    rest_.take(offset);
  }

 private:
  Bytes bytes_;
  ByteReader rest_;
};

// Bytes as they arrive. One thread may push while another reads.
class PushSource final : public ByteSource {
 public:
  explicit PushSource(size_t capacity) : queue_(capacity) {}

  // Returns how many there was room for.
  size_t push(Bytes bytes) noexcept { return queue_.write(bytes); }
  void finish() noexcept { finished_ = true; }

  size_t read(std::span<uint8_t> buffer) override {
    starved_ = !finished_;  // before the queue is read, so that no last bytes are missed
    return queue_.read(buffer);
  }
  [[nodiscard]] bool starved() const override { return starved_; }

 private:
  RingBuffer<uint8_t> queue_;
  std::atomic<bool> finished_ = false;
  bool starved_ = true;
};

}  // namespace bearing
