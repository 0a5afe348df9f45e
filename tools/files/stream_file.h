#pragma once

#include <cstdio>
#include <memory>

#include "decoder/ogg/byte_source.h"
#include "tools/video/ogg_view.h"

namespace bearing {

// A coded stream in a file, or in a pipe if the path is "-". That of an MP4, WebM or Matroska file
// is read as Ogg too.
class StreamFile final : public ByteSource {
 public:
  // To seek in a container, its whole track is first copied to a temporary file.
  enum class Access { seeking, forward };

  explicit StreamFile(const std::string& path, const TrackRequest& request = {},
                      Access access = Access::seeking);

  size_t read(std::span<uint8_t> buffer) override;
  [[nodiscard]] std::optional<int64_t> size() const override { return size_; }
  void seek(int64_t offset) override;
  [[nodiscard]] std::string name() const override { return file_.name(); }

  // If it was asked for, and there is one.
  [[nodiscard]] std::optional<Picture> picture() const;

 private:
  void copy(OggView& view);

  InputFile file_;
  std::optional<OggView> view_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy_{nullptr, std::fclose};
  std::optional<int64_t> size_;
};

}  // namespace bearing
