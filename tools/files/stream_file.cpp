#include "tools/files/stream_file.h"

#include <array>
#include <cerrno>

namespace bearing {

StreamFile::StreamFile(const std::string& path, const TrackRequest& request, Access access)
    : file_(path) {
  if (!container_of(file_)) {
    check_track(file_, request, 1);
    size_ = file_.size();
    return;
  }
  const bool from_pipe = !file_.size();
  OggView& view = view_.emplace(file_, request);
  if (access == Access::seeking && !from_pipe) copy(view);
}

void StreamFile::copy(OggView& view) {
  const auto check = [this](bool done) {
    if (!done) file_.fail("cannot copy its sound to a temporary file: " + describe_errno(errno));
  };
  copy_.reset(std::tmpfile());
  check(copy_ != nullptr);
  std::array<char, 1 << 16> bytes;
  while (const std::size_t count = view.read(bytes)) {
    check(std::fwrite(bytes.data(), 1, count, copy_.get()) == count);
  }
  size_ = ftello(copy_.get());
  check(fseeko(copy_.get(), 0, SEEK_SET) == 0);
}

size_t StreamFile::read(std::span<uint8_t> buffer) {
  const std::span bytes(reinterpret_cast<char*>(buffer.data()), buffer.size());
  if (copy_) return std::fread(bytes.data(), 1, bytes.size(), copy_.get());
  return view_ ? view_->read(bytes) : file_.read_some(bytes);
}

void StreamFile::seek(int64_t offset) {
  if (copy_) {
    fseeko(copy_.get(), offset, SEEK_SET);
  } else {
    file_.seek(offset);
  }
}

std::optional<Picture> StreamFile::picture() const {
  return view_ ? view_->picture() : std::nullopt;
}

}  // namespace bearing
