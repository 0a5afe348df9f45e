#pragma once

#include "tools/audio/container.h"
#include "tools/video/libav.h"
#include "tools/video/mp4_index.h"

namespace bearing {

// The streams and packets of a container. Several may read one file, if it can seek. Damage throws
// Error only if it keeps the file from opening.
class Demuxer {
 public:
  enum class Use {
    sound,    // times as they are stored, before any edit list
    picture,  // edit lists applied, and all filled in that another container may need
  };

  // Every stream starts out discarded.
  Demuxer(InputFile& file, Use use);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  [[nodiscard]] InputFile& file() const noexcept { return file_; }
  [[nodiscard]] Container container() const noexcept { return container_; }
  [[nodiscard]] const AVFormatContext& format() const noexcept { return *format_; }
  [[nodiscard]] std::span<AVStream* const> streams() const { return av::streams_of(*format_); }

  // An empty one outside MP4.
  [[nodiscard]] const mp4::Track& mp4_track(const AVStream& stream) const;

  // What is wrong with the file, as far as it has been read; empty if nothing is.
  [[nodiscard]] const std::string& damage() const noexcept { return damage_; }

  // Whether the last packets are missing. Known once the end has been read.
  [[nodiscard]] bool is_cut() const noexcept { return index_.cut || ends_in_damage_; }

  // Null at the end. A packet that cannot be read is passed over.
  av::Packet read();

  // To the last key packet at or before that time.
  void seek(const AVStream& stream, double time_s);

 private:
  void open_io();
  void note_damage(const std::string& cause);
  int receive(std::span<char> bytes);
  std::int64_t move(std::int64_t offset, int whence) noexcept;

  InputFile& file_;
  Container container_ = Container::mp4;
  mp4::Index index_;
  std::string damage_;
  bool ends_in_damage_ = false;
  std::int64_t offset_ = 0;
  av::Relay relay_;
  av::Owned<AVIOContext> io_;
  av::Owned<AVFormatContext> format_;
};

}  // namespace bearing
