#include <sndfile.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <utility>

#include "codec/base/error.h"
#include "tools/audio/audio_source.h"
#include "tools/audio/fields.h"
#include "tools/audio/labels.h"
#include "tools/audio/xiph_header.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::array<std::pair<int, const char*>, 9> kStringTags = {{
    {SF_STR_TITLE, "TITLE"},
    {SF_STR_ARTIST, "ARTIST"},
    {SF_STR_ALBUM, "ALBUM"},
    {SF_STR_DATE, "DATE"},
    {SF_STR_GENRE, "GENRE"},
    {SF_STR_COMMENT, "COMMENT"},
    {SF_STR_COPYRIGHT, "COPYRIGHT"},
    {SF_STR_LICENSE, "LICENSE"},
    {SF_STR_TRACKNUMBER, "TRACKNUMBER"},
}};

constexpr std::size_t kOggHeaderBytes = 27;

struct LinkEnd {
  std::int64_t offset;
  bool cut;  // there is no last page
};

// The Ogg link that starts at `offset` ends at the next page that begins a stream, and any other
// format with the file. libsndfile reads one link only, so it is shown one at a time.
LinkEnd end_of_link(InputFile& file, std::int64_t offset) {
  constexpr int kFirstPage = 2, kLastPage = 4;
  for (int previous = kFirstPage | kLastPage;;) {
    const std::string page = file.peek(offset, kOggHeaderBytes + 255);
    const bool cut = (previous & kLastPage) == 0 || offset > file.size();
    if (page.size() < kOggHeaderBytes || !page.starts_with("OggS")) return {*file.size(), cut};
    const int flags = static_cast<std::uint8_t>(page[5]);
    if ((flags & ~previous & kFirstPage) != 0) return {offset, cut};
    previous = flags;
    const std::size_t segments = load_field(page, kOggHeaderBytes - 1, 1, false);
    offset += static_cast<std::int64_t>(kOggHeaderBytes + segments);
    for (const std::uint8_t size : page.substr(kOggHeaderBytes, segments)) offset += size;
  }
}

class SndfileSource final : public AudioSource {
 public:
  explicit SndfileSource(InputFile& file) : file_(file) {
    file.make_seekable();
    refuse_bearing_stream(file);
    const SF_INFO format = open_link(0);
    check_limits(file, format.channels, format.samplerate);
    info.channels = format.channels;
    info.rate_hz = format.samplerate;
    if (end_ == file.size() && format.frames < SF_COUNT_MAX / 2) info.frames = format.frames;
    read_xiph_header(file, info);
    for (const auto& [key, tag] : kStringTags) {
      const char* value = sf_get_string(handle_.get(), key);
      if (value != nullptr && find_tag(info.tags, tag).empty()) add_comment(tag, value, info);
    }
    if (sf_command(handle_.get(), SFC_WAVEX_GET_AMBISONIC, nullptr, 0) == SF_AMBISONIC_B_FORMAT) {
      label(Content::fuma, "the B-format GUID", info);
    }
  }

  std::size_t read(std::span<float> samples) override {
    const sf_count_t wanted = std::ssize(samples) / info.channels;
    sf_count_t frames = 0;
    while ((frames = sf_readf_float(handle_.get(), samples.data(), wanted)) <= 0) {
      if (read_failed_) file_.fail("cannot read");
      if (end_ == file_.size()) {
        check_length();
        return 0;
      }
      const SF_INFO format = open_link(end_);
      if (format.channels != info.channels || format.samplerate != info.rate_hz) {
        file_.fail("it joins streams that differ in channels or rate");
      }
    }
    frames_read_ += frames;
    return frames;
  }

 private:
  SF_INFO open_link(std::int64_t offset) {
    begin_ = position_ = offset;
    const LinkEnd end = end_of_link(file_, offset);
    end_ = end.offset;
    if (end.cut && warnings.empty()) warnings.emplace_back("the file is damaged or cut short");
    static SF_VIRTUAL_IO access = {
        [](void* self) { return from(self).end_ - from(self).begin_; },
        [](sf_count_t to, int whence, void* self) { return from(self).seek(to, whence); },
        [](void* bytes, sf_count_t size, void* self) { return from(self).copy(bytes, size); },
        nullptr, [](void* self) { return from(self).position_ - from(self).begin_; }};
    static std::mutex mutex;  // the cause of a failure to open is a global of libsndfile
    const std::scoped_lock lock(mutex);
    SF_INFO format{};
    handle_.reset(sf_open_virtual(&access, SFM_READ, &format, this));
    if (handle_) return format;
    if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) {
      file_.fail("not an audio file of a known format (WAV, CAF, AIFF, FLAC, Ogg and others)");
    }
    file_.fail("a damaged or unsupported audio file: " + std::string(trim(sf_strerror(nullptr))));
  }

  static SndfileSource& from(void* self) { return *static_cast<SndfileSource*>(self); }

  sf_count_t seek(sf_count_t offset, int whence) noexcept {
    const std::int64_t origin = whence == SEEK_SET ? begin_ : whence == SEEK_END ? end_ : position_;
    position_ = origin + std::clamp(offset, begin_ - origin, end_ - origin);
    return position_ - begin_;
  }

  sf_count_t copy(void* bytes, sf_count_t size) noexcept {
    try {
      const std::string data =
          file_.peek(position_, std::clamp<sf_count_t>(size, 0, end_ - position_));
      data.copy(static_cast<char*>(bytes), data.size());
      position_ += std::ssize(data);
      return std::ssize(data);
    } catch (const Error&) {  // it must not pass through C
      read_failed_ = true;
      return 0;
    }
  }

  void check_length() {
    if (!warnings.empty() || frames_read_ >= info.frames.value_or(0)) return;
    warnings.push_back(
        "the file is damaged or cut short: " +
        format_number(static_cast<double>(*info.frames - frames_read_) / info.rate_hz, 3) +
        " s of the length in its header are missing");
  }

  InputFile& file_;
  std::int64_t begin_ = 0, position_ = 0, end_ = 0, frames_read_ = 0;
  bool read_failed_ = false;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> handle_{nullptr, sf_close};
};

}  // namespace

std::unique_ptr<AudioSource> open_sndfile_source(InputFile& file) {
  return std::make_unique<SndfileSource>(file);
}

}  // namespace bearing
