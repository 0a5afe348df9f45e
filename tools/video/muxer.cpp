#include "tools/video/muxer.h"

#include <algorithm>
#include <array>
#include <cmath>

extern "C" {
#include <libavutil/spherical.h>
#include <libavutil/timecode.h>
}

#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/text/text.h"
#include "tools/video/boxes.h"
#include "tools/video/tags.h"

namespace bearing {
namespace {

constexpr int kBufferBytes = 1 << 16;

const char* writer_name(Container container) {
  constexpr std::array kNames = {"mp4", "mov", "webm", "matroska"};
  return kNames.at(static_cast<std::size_t>(container));
}

bool holds(Container container, const AVStream& stream) {
  const AVOutputFormat* writer = AV(av_guess_format)(writer_name(container), nullptr, nullptr);
  return AV(avformat_query_codec)(writer, stream.codecpar->codec_id, FF_COMPLIANCE_NORMAL) > 0;
}

// A codec may have several codes, and Apple's players take HEVC only as "hvc1".
std::uint32_t code_for(const AVCodecParameters& codec, const AVOutputFormat& writer,
                       Container container) {
  if (!has_boxes(container)) return 0;
  const bool fits = AV(av_codec_get_id)(writer.codec_tag, codec.codec_tag) == codec.codec_id;
  if (fits) return codec.codec_tag;
  return codec.codec_id == AV_CODEC_ID_HEVC ? MKTAG('h', 'v', 'c', '1') : 0;
}

// From version 7.1 on, libavformat also reads projections that it cannot write to Matroska.
bool is_translatable(const AVPacketSideData& spherical) {
  const auto projection = reinterpret_cast<const AVSphericalMapping*>(spherical.data)->projection;
  return projection == AV_SPHERICAL_EQUIRECTANGULAR ||
         projection == AV_SPHERICAL_EQUIRECTANGULAR_TILE || projection == AV_SPHERICAL_CUBEMAP;
}

// Whether the picture is to be shown rotated or mirrored.
bool turns(const AVPacketSideData& data) {
  if (data.type != AV_PKT_DATA_DISPLAYMATRIX) return false;
  const auto* matrix = reinterpret_cast<const std::int32_t*>(data.data);
  return matrix[0] < 0 || matrix[1] != 0 || matrix[3] != 0 || matrix[4] < 0;
}

// Matroska has one pose, for a projection or for a rotation. libavformat writes the latter from
// FFmpeg 6.1 on.
bool keeps_rotation(Container container, const AVStream& copy) {
  if (has_boxes(container)) return true;
  return LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(60, 16, 100) &&
         std::ranges::count(av::side_data_of(copy), AV_PKT_DATA_SPHERICAL,
                            &AVPacketSideData::type) == 0;
}

// Gives the copy the timecode of its own first frame, or none if the source's cannot be read.
void move_timecode(const AVFormatContext& format, const AVStream& source, double skipped_s,
                   AVStream& copy) {
  const AVDictionaryEntry* start = AV(av_dict_get)(source.metadata, "timecode", nullptr, 0);
  if (start == nullptr) start = AV(av_dict_get)(format.metadata, "timecode", nullptr, 0);
  if (start == nullptr || skipped_s == 0) return;
  const AVRational rate = source.avg_frame_rate;
  AVTimecode timecode{};
  std::array<char, AV_TIMECODE_STR_SIZE> text{};
  const char* moved = nullptr;
  if (rate.num > 0 && rate.den > 0 &&
      AV(av_timecode_init_from_string)(&timecode, rate, start->value, nullptr) == 0) {
    timecode.flags |= AV_TIMECODE_FLAG_24HOURSMAX;
    const long frames = std::lround(std::min(skipped_s * av_q2d(rate), 1e9));
    moved = AV(av_timecode_make_string)(&timecode, text.data(), static_cast<int>(frames));
  }
  AV(av_dict_set)(&copy.metadata, "timecode", moved, 0);
}

}  // namespace

Container container_for_picture(const AVStream& stream) {
  if (holds(Container::webm, stream)) return Container::webm;
  return holds(Container::mp4, stream) ? Container::mp4 : Container::matroska;
}

template <class Call>
void Muxer::checked(const Call& call) {
  const av::Complaint complaint(format_.get());
  const int result = call();
  relay_.rethrow();
  if (result < 0)
    file_.fail("cannot write " + describe(container_) + ": " + complaint.cause(result));
}

Muxer::Muxer(OutputFile& file, const ContainerFormat& format)
    : file_(file), container_(format.container) {
  if (container_ == Container::wavpack) file.fail("cannot write WavPack");
  if (!av::available()) file.fail("cannot write " + describe(container_) + ": " + av::kMissing);
  if (has_boxes(container_) && !file.seekable()) {
    file.fail("cannot write " + describe(container_) + " to a pipe; use .webm or .mkv");
  }
  open_io();
  AVFormatContext* context = nullptr;
  checked([&] {
    return AV(avformat_alloc_output_context2)(&context, nullptr, writer_name(container_), nullptr);
  });
  format_.reset(context);
  av::confine(*format_, *io_);
  format_->flags |= AVFMT_FLAG_BITEXACT;  // no random IDs: the same input gives the same file
  Tags tags = format.tags;
  if (container_ != Container::webm) covers_ = take_covers(tags);  // WebM has no attachments
  write_tags(tags, *format_);
  itunes_tags_ = fit_itunes(tags);

  if (format.picture) {
    for (const AVStream* stream : picture_.emplace(*format.picture).streams()) {
      add_picture_stream(*stream);
    }
    lengths_should_agree_ = !format.picture->sound_start_s;
  }
  sound_ = av::allocated(AV(avformat_new_stream)(format_.get(), nullptr));
  sound_->disposition = AV_DISPOSITION_DEFAULT;
  if (container_ != Container::matroska) return;
  for (const Cover& cover : covers_) attach(cover);
}

void Muxer::refuse(const std::string& what) const {
  file_.fail(describe(container_) + " cannot hold " + what + "; use .opus or .brg");
}

// In Matroska an attachment is the cover by its name.
void Muxer::attach(const Cover& cover) {
  AVStream& stream = *av::allocated(AV(avformat_new_stream)(format_.get(), nullptr));
  stream.codecpar->codec_type = AVMEDIA_TYPE_ATTACHMENT;
  av::set_extradata({reinterpret_cast<const std::uint8_t*>(cover.image.data()), cover.image.size()},
                    *stream.codecpar);
  const int number = stream.index - sound_->index;
  const std::string name = "cover" + (number > 1 ? "_" + std::to_string(number) : std::string()) +
                           (cover.png ? ".png" : ".jpg");
  AV(av_dict_set)(&stream.metadata, "filename", name.c_str(), 0);
  AV(av_dict_set)(&stream.metadata, "mimetype", cover.media_type(), 0);
}

void Muxer::open_io() {
  const auto on_write = [](void* self, auto* bytes, int size) -> int {
    auto& muxer = *static_cast<Muxer*>(self);
    return muxer.relay_.run([&] {
      return muxer.send({reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(size)});
    });
  };
  const auto on_seek = [](void* self, std::int64_t offset, int whence) -> std::int64_t {
    return whence == SEEK_SET ? static_cast<Muxer*>(self)->offset_ = offset : AVERROR(EINVAL);
  };
  auto* buffer = static_cast<std::uint8_t*>(av::allocated(AV(av_malloc)(kBufferBytes)));
  io_ = av::own(AV(avio_alloc_context)(buffer, kBufferBytes, 1, this, nullptr, on_write,
                                       file_.seekable() ? +on_seek : nullptr));
}

int Muxer::send(std::string_view bytes) {
  const auto again = std::min(file_.bytes_written() - offset_, std::ssize(bytes));
  if (again > 0) file_.overwrite(offset_, bytes.substr(0, again));
  file_.write(bytes.substr(again));
  offset_ += std::ssize(bytes);
  return static_cast<int>(bytes.size());
}

void Muxer::add_picture_stream(const AVStream& source) {
  if (!picture_) return;
  const Demuxer& demuxer = picture_->demuxer();
  const AVOutputFormat& writer = *format_->oformat;
  if (container_ != Container::matroska && !holds(container_, source)) {
    file_.fail(describe(container_) + " cannot hold the picture of " + demuxer.file().name() +
               ", which is " + av::codec_name(source) + "; use " +
               describe(container_for_picture(source)));
  }
  AVStream& copy = *av::allocated(AV(avformat_new_stream)(format_.get(), nullptr));
  checked([&] { return av::copy_parameters(source, copy); });
  copy.codecpar->codec_tag = code_for(*source.codecpar, writer, container_);
  copy.time_base = source.time_base;
  copy.avg_frame_rate = source.avg_frame_rate;
  if (source.sample_aspect_ratio.num != 0) {  // the container's outranks the codec's
    copy.sample_aspect_ratio = copy.codecpar->sample_aspect_ratio = source.sample_aspect_ratio;
  }
  copy.disposition = source.disposition;
  AV(av_dict_copy)(&copy.metadata, source.metadata, 0);
  AV(av_dict_set)(&copy.metadata, "duration", nullptr, 0);
  move_timecode(demuxer.format(), source, picture_->skipped_s(has_boxes(container_)), copy);

  // Boxes are copied as they are, since libavformat knows only some projections. Between MP4 and
  // Matroska it translates those. To MOV only some versions do, and without the pose.
  const mp4::ExtraBoxes& boxes = demuxer.mp4_track(source).spherical;
  const bool as_boxes = has_boxes(container_) && has_boxes(demuxer.container());
  boxes_.push_back(as_boxes ? boxes : mp4::ExtraBoxes{});
  const bool translating = !as_boxes && container_ != Container::mov;
  bool lost = !boxes.empty();
  for (const AVPacketSideData& data : av::side_data_of(source)) {
    if (data.type == AV_PKT_DATA_SPHERICAL) {
      lost = !translating || !is_translatable(data);
      if (lost) continue;
    }
    if (translating || data.type != AV_PKT_DATA_STEREO3D) av::add_side_data(data, copy);
  }
  if (lost && !as_boxes) {
    warnings_.push_back(file_.name() + ": the picture's projection is lost; .mp4 keeps it");
  }
  if (std::ranges::any_of(av::side_data_of(source), turns) && !keeps_rotation(container_, copy)) {
    warnings_.push_back(file_.name() + ": the picture's rotation is lost; .mp4 keeps it");
  }
}

void Muxer::mark() {
  marked_ = true;
  if (has_boxes(container_)) return;
  AV(av_dict_set)(&format_->metadata, "encoder_name", std::string(kOwnMark).c_str(), 0);
}

void Muxer::start(std::optional<Convention> convention) {
  const int channels = sound().ch_layout.nb_channels;
  boxes_.push_back({"", convention == Convention::ambix ? mp4::ambix_box(channels) : ""});
  if (convention) {
    const char* key = has_boxes(container_) ? "handler_name" : "title";
    AV(av_dict_set)(&sound_->metadata, key, describe(*convention).c_str(), 0);
  }
  sound_->time_base = {1, sound().sample_rate};
  format_->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL;  // for the spherical boxes
  if (has_boxes(container_)) {
    // Edit lists are in the movie's ticks, and must hold the sound's length to the frame.
    AV(av_opt_set_int)(format_->priv_data, "movie_timescale", sound().sample_rate, 0);
    if (!itunes_tags_) AV(av_opt_set)(format_->priv_data, "movflags", "+use_metadata_tags", 0);
  }
  checked([&] { return AV(avformat_write_header)(format_.get(), nullptr); });
}

void Muxer::write_packet(AVPacket& packet, AVRational time_base) {
  AV(av_packet_rescale_ts)(&packet, time_base, format_->streams[packet.stream_index]->time_base);
  checked([&] { return AV(av_write_frame)(format_.get(), &packet); });
}

void Muxer::copy_picture_until(double time_s) {
  if (!picture_) return;
  PictureReader& picture = *picture_;
  while (const av::Packet packet = picture.read_until(time_s)) {
    write_packet(*packet, picture.streams()[packet->stream_index]->time_base);
  }
}

std::int64_t Muxer::pause_frames() const {
  return picture_ ? std::llround(picture_->sound_start_s() * sound().sample_rate) : 0;
}

void Muxer::write(AVPacket& packet) {
  const int rate_hz = sound().sample_rate;
  if (!sound_start_) sound_start_ = packet.pts;
  sound_end_ = packet.pts + packet.duration;
  packet.pts += pause_frames();
  // Matroska's times include the codec delay. libavformat adds it from version 60 on; before, it
  // would make the picture late by as much.
  if (!has_boxes(container_) && LIBAVFORMAT_VERSION_MAJOR < 60)
    packet.pts += sound().initial_padding;
  packet.dts = packet.pts;
  packet.stream_index = sound_->index;
  copy_picture_until(std::max(static_cast<double>(packet.pts) / rate_hz, 0.0));
  write_packet(packet, {1, rate_hz});
}

std::vector<std::string> Muxer::finish() {
  copy_picture_until(HUGE_VAL);
  checked([&] { return AV(av_write_trailer)(format_.get()); });
  if (has_boxes(container_)) {
    // libavformat writes a pause or skips a delay, but with both it would play some of the delay.
    if (const std::int64_t delay = -sound_start_.value_or(0); delay > 0 && pause_frames() > 0) {
      boxes_.back().edits = mp4::edit_box(pause_frames(), delay, sound_end_);
    }
    mp4::finish_file(file_, boxes_, mp4::cover_box(covers_));
    if (marked_) file_.write(mp4::make_box("free", kOwnMark));
  }
  const double sound_end_s = static_cast<double>(sound_end_) / sound().sample_rate;
  if (picture_ && !picture_->demuxer().damage().empty()) {
    warnings_.push_back(picture_->demuxer().file().name() +
                        ": it is damaged or cut short, so frames of its picture may be missing");
  }
  if (picture_ && lengths_should_agree_ && std::abs(picture_->end_s() - sound_end_s) > 1) {
    warnings_.push_back(file_.name() + ": the picture lasts " +
                        format_number(picture_->end_s(), 1) + " s, and the sound " +
                        format_number(sound_end_s, 1) + " s");
  }
  return warnings_;
}

}  // namespace bearing
