// Opens a reader of Ogg, on bytes that JavaScript fetches.

#include <algorithm>
#include <memory>
#include <optional>

#include "decoder/ogg/ogg_reader.h"
#include "tools/web/wasm/host.h"
#include "tools/web/wasm/reader.h"

namespace bearing::web {
namespace {

// It starves when bytes have to be fetched. A reader can go on from that, and JavaScript repeats a
// search that it has cut short.
class HostSource final : public ByteSource {
 public:
  explicit HostSource(std::optional<int64_t> size) : size_(size) {}

  size_t read(std::span<uint8_t> buffer) override {
    const int result = read_bytes(static_cast<double>(offset_), buffer.data(), buffer.size());
    const int count = std::max(result, 0);
    starved_ = result < 0;
    offset_ += count;
    return count;
  }
  [[nodiscard]] bool starved() const override { return starved_; }
  [[nodiscard]] std::optional<int64_t> size() const override { return size_; }
  void seek(int64_t offset) override { offset_ = offset; }

 private:
  std::optional<int64_t> size_;
  int64_t offset_ = 0;
  bool starved_ = false;
};

std::optional<HostSource> source;

}  // namespace

// With a negative size it reads a stream. Otherwise it searches a file for its links.
BEARING_EXPORT(ogg_open) void ogg_open(double size) {
  set_reader(nullptr);
  source.emplace(size < 0 ? std::nullopt : std::optional<int64_t>(size));
  set_reader(std::make_unique<OggReader>(*source, announce_warning));
}

}  // namespace bearing::web
