#pragma once

#include <memory>

#include "decoder/ogg/byte_source.h"
#include "decoder/timeline/packet_reader.h"
#include "tools/text/text.h"
#include "tools/video/contents.h"

namespace bearing {

// A coded stream in Ogg, MP4, WebM or Matroska: in a file, or in a pipe if the path is "-".
class StreamFile final : public ByteSource {
 public:
  explicit StreamFile(const std::string& path, const TrackRequest& request = {});

  // Starts to read the stream, which can be done once. Each warning opens with the file's name.
  // The duration of a track takes a look at its end, which `measure` can spare.
  PacketReader& packets(const Warn& warn = {}, bool measure = true);

  // In place of packets(): the track of a container, which is null for Ogg, or else the bytes.
  [[nodiscard]] Track* track() const { return track_.get(); }
  size_t read(std::span<uint8_t> buffer) override;
  [[nodiscard]] std::optional<int64_t> size() const override { return file_.size(); }
  void seek(int64_t offset) override { file_.seek(offset); }
  [[nodiscard]] std::string name() const override { return file_.name(); }

  // If it was asked for, and there is one.
  [[nodiscard]] std::optional<Picture> picture() const {
    return track_ ? track_->picture : std::nullopt;
  }

 private:
  InputFile file_;
  std::unique_ptr<StreamTrack> track_;
  std::unique_ptr<PacketReader> packets_;
};

}  // namespace bearing
