#include <wavpack/wavpack.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "codec/base/error.h"
#include "tools/audio/audio_source.h"
#include "tools/audio/labels.h"
#include "tools/audio/pcm_header.h"
#include "tools/load/loudspeaker_names.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::int64_t kBlockHeaderBytes = 32;

// What goes in place of the first block's header to say how many channels there are. FFmpeg leaves
// that out where it knows no layout, and libwavpack then sees only the first one or two.
std::string header_with_channels(InputFile& file) {
  constexpr std::size_t kSizeOffset = 4, kFlagsOffset = 24;
  constexpr unsigned kChannelInfo = 0x0D, kInfoWords = 3;
  int channels = 0, blocks = 0;
  std::uint64_t flags = 0;
  for (std::int64_t at = 0; (flags & FINAL_BLOCK) == 0 && channels < kMaxFileChannels; ++blocks) {
    const std::string header = file.peek(at, kBlockHeaderBytes);
    if (!header.starts_with("wvpk")) return "";
    flags = load_field(header, kFlagsOffset, 4, false);
    channels += (flags & MONO_FLAG) != 0 ? 1 : 2;
    at += 8 + static_cast<std::int64_t>(load_field(header, kSizeOffset, 4, false));
  }
  if (blocks == 1 || channels > kMaxFileChannels) return "";
  const std::string field = store_field(kChannelInfo | kInfoWords << 8, 2, false) +
                            store_field((channels - 1) | (blocks - 1) << 8, 6, false);
  std::string header = file.peek(0, kBlockHeaderBytes);
  const std::uint64_t size = load_field(header, kSizeOffset, 4, false) + field.size();
  return header.replace(kSizeOffset, 4, store_field(size, 4, false)) + field;
}

// A file as libwavpack reads it.
struct Access {
  static Access& from(void* self) { return *static_cast<Access*>(self); }

  [[nodiscard]] std::int64_t added() const {
    return header.empty() ? 0 : std::ssize(header) - kBlockHeaderBytes;
  }
  [[nodiscard]] std::int64_t size() const { return file.size().value_or(0) + added(); }

  std::int32_t read(void* bytes, std::int32_t count) noexcept {
    try {
      std::string data = position < std::ssize(header) ? header.substr(position, count) : "";
      const std::int64_t next = position + std::ssize(data);
      if (next >= std::ssize(header)) data += file.peek(next - added(), count - data.size());
      position += std::ssize(data);
      return static_cast<std::int32_t>(data.copy(static_cast<char*>(bytes), data.size()));
    } catch (const Error&) {  // it must not pass through C
      failed = true;
      return 0;
    }
  }

  int seek(std::int64_t offset, int whence) noexcept {
    offset += whence == SEEK_CUR ? position : whence == SEEK_END ? size() : 0;
    if (offset < 0) return -1;
    position = offset;
    return 0;
  }

  static WavpackStreamReader64* calls() {
    static WavpackStreamReader64 reader = {
        [](void* self, void* bytes, std::int32_t count) { return from(self).read(bytes, count); },
        nullptr,
        [](void* self) { return from(self).position; },
        [](void* self, std::int64_t offset) { return from(self).seek(offset, SEEK_SET); },
        [](void* self, std::int64_t offset, int whence) { return from(self).seek(offset, whence); },
        [](void* self, int byte) { return from(self).seek(-1, SEEK_CUR) == 0 ? byte : EOF; },
        [](void* self) { return from(self).size(); },
        [](void*) { return 1; },
        nullptr,
        nullptr};
    return &reader;
  }

  InputFile& file;
  std::string header{};  // if not empty, in place of the first block's
  std::int64_t position = 0;
  bool failed = false;
};

class WavpackSource final : public AudioSource {
 public:
  explicit WavpackSource(InputFile& file) : access_{file} {
    file.make_seekable();
    open();
    if (WavpackGetNumChannels(context_.get()) <= 2) access_.header = header_with_channels(file);
    if (!access_.header.empty()) open();
    WavpackContext* const context = context_.get();
    check_limits(file, WavpackGetNumChannels(context), WavpackGetSampleRate(context));
    info.channels = WavpackGetNumChannels(context);
    const bool has_header = read_stored_header();
    info.rate_hz = static_cast<int>(WavpackGetSampleRate(context));
    if (const std::int64_t frames = WavpackGetNumSamples64(context); frames >= 0)
      info.frames = frames;
    // The wavpack program makes up a mask for a file that has none.
    if (!has_header && info.channels > 2) label_mask(WavpackGetChannelMask(context), info);
    read_tags();
  }

  std::size_t read(std::span<float> samples) override {
    WavpackContext* const context = context_.get();
    words_.resize(samples.size());
    const std::uint32_t frames =
        WavpackUnpackSamples(context, words_.data(), samples.size() / info.channels);
    if (access_.failed) access_.file.fail("cannot read");
    const bool floating = (WavpackGetMode(context) & MODE_FLOAT) != 0;
    const float step = std::ldexp(1.0f, 1 - 8 * WavpackGetBytesPerSample(context));
    std::transform(words_.data(), words_.data() + std::size_t{frames} * info.channels,
                   samples.begin(), [=](std::int32_t word) {
                     return floating ? std::bit_cast<float>(word) : static_cast<float>(word) * step;
                   });
    frames_read_ += frames;
    if (frames == 0) check_end();
    return frames;
  }

 private:
  void open() {
    constexpr int kFlags =
        OPEN_TAGS | OPEN_WRAPPER | OPEN_NORMALIZE | OPEN_DSD_AS_PCM | OPEN_ALT_TYPES;
    std::array<char, 80> cause{};
    access_.position = 0;
    context_.reset(
        WavpackOpenFileInputEx64(Access::calls(), &access_, nullptr, cause.data(), kFlags, 0));
    if (context_) return;
    access_.file.fail("a WavPack file that is damaged or cut short: " + lower_case(cause.data()));
  }

  [[nodiscard]] std::string take_wrapper() const {
    const auto* data = reinterpret_cast<const char*>(WavpackGetWrapperData(context_.get()));
    std::string bytes(data, data + WavpackGetWrapperBytes(context_.get()));
    WavpackFreeWrapper(context_.get());
    return bytes;
  }

  // The wavpack program keeps all of the original file but its samples. A WAV file is put together
  // again without them.
  bool read_stored_header() {
    constexpr std::size_t kSizeBytes = 4;
    std::string bytes = take_wrapper();
    WavpackSeekTrailingWrapper(context_.get());
    const std::string trailer = take_wrapper();
    if (bytes.size() > 8 && bytes.substr(bytes.size() - 8).starts_with("data")) {
      bytes.replace(bytes.size() - kSizeBytes, kSizeBytes, kSizeBytes, '\0');
      bytes += trailer.substr(trailer.starts_with('\0') ? 1 : 0);  // which pads the samples
    }
    const std::optional<PcmHeader> header =
        read_pcm_header(original_.emplace(access_.file.name(), std::move(bytes)));
    if (!header || header->info.channels != info.channels) return false;
    if (!header->adaptor.empty()) {
      access_.file.fail("it holds a CAF file with an AmbiX matrix; unpack it with wvunpack first");
    }
    info = header->info;
    // Then the channels are in the order of the mask.
    if ((WavpackGetQualifyMode(context_.get()) & QMODE_REORDERED_CHANS) != 0) {
      info.layout.names = names_of_mask(WavpackGetChannelMask(context_.get()));
      info.layout.names.resize(info.channels);
    }
    return true;
  }

  void read_tags() {
    WavpackContext* const context = context_.get();
    std::array<char, 256> key{};
    std::string value(kMaxChunkBytes, '\0');
    for (int index = 0; index < std::min(WavpackGetNumTagItems(context), kMaxChunks); ++index) {
      WavpackGetTagItemIndexed(context, index, key.data(), key.size());
      const int size = WavpackGetTagItem(context, key.data(), value.data(), kMaxChunkBytes);
      const std::string folded = fold_name(key.data());
      const char* const tag = folded == "track"  ? "TRACKNUMBER"
                              : folded == "year" ? "DATE"
                                                 : key.data();
      add_comment(tag, value.substr(0, size), info);
    }
  }

  void check_end() {
    const std::int64_t missing = info.frames.value_or(0) - frames_read_;
    if (frames_read_ == 0 && missing > 0) access_.file.fail("it is cut short before any sound");
    warnings.clear();
    if (missing > 0) {
      warnings.push_back("the file is cut short: " +
                         format_number(static_cast<double>(missing) / info.rate_hz, 3) +
                         " s of the length in its header are missing");
    } else if (WavpackGetNumErrors(context_.get()) > 0) {
      warnings.emplace_back("the file is damaged; what cannot be read is silent");
    }
  }

  Access access_;
  std::unique_ptr<WavpackContext, WavpackContext* (*)(WavpackContext*)> context_{nullptr,
                                                                                 WavpackCloseFile};
  std::optional<InputFile> original_;  // any ADM metadata is read from it
  std::vector<std::int32_t> words_;
  std::int64_t frames_read_ = 0;
};

}  // namespace

std::unique_ptr<AudioSource> open_wavpack_source(InputFile& file) {
  return file.peek(0, 4) == "wvpk" ? std::make_unique<WavpackSource>(file) : nullptr;
}

}  // namespace bearing
