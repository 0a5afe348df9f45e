#include "tools/video/mp4_index.h"

#include <algorithm>

#include "tools/video/boxes.h"

namespace bearing::mp4 {
namespace {

constexpr std::uint64_t kMaxIndexBytes = 256 << 20;  // a day of video has about a quarter of that

// A table opens with a version, flags and the number of its entries.
constexpr std::size_t kTableStart = 8;

constexpr std::size_t kVideoEntryBytes = 78;
constexpr std::string_view kSphericalUuid =
    "\xFF\xCC\x82\x63\xF8\x55\x4A\x93\x88\x14\x58\x7A\x02\x52\x1F\xDD";

// Version 1 of a box has times of 64 bits.
std::size_t time_bytes(std::string_view box) { return get(box, 0, 1) == 1 ? 8 : 4; }

// The ID in "tkhd", and the ticks per second in "mvhd" and "mdhd".
std::uint32_t field_after_dates(std::string_view box) {
  return get(box, 4 + 2 * time_bytes(box), 4);
}

double tick_s(std::string_view box) { return 1.0 / std::max(field_after_dates(box), 1U); }

std::vector<std::string_view> rows_of(std::string_view table, std::size_t row_bytes) {
  std::vector<std::string_view> rows;
  for (std::size_t at = kTableStart;
       rows.size() < get(table, 4, 4) && at + row_bytes <= table.size(); at += row_bytes) {
    rows.push_back(table.substr(at, row_bytes));
  }
  return rows;
}

std::vector<Track::Edit> read_edits(std::string_view list, double movie_tick_s,
                                    double media_tick_s) {
  const std::size_t size = time_bytes(list);
  std::vector<Track::Edit> edits;
  for (const std::string_view row : rows_of(list, 2 * size + 4)) {
    const std::uint64_t start = get(row, size, size);
    const bool pause = start >> (8 * size - 1) != 0;  // it is -1
    edits.push_back({static_cast<double>(get(row, 0, size)) * movie_tick_s, std::nullopt});
    if (!pause) edits.back().start_s = static_cast<double>(start) * media_tick_s;
  }
  return edits;
}

Track read_track(std::string_view trak, double movie_tick_s, bool fragments,
                 std::vector<SoundEntry::Patch>& patches) {
  Track track;
  const double media_tick_s = tick_s(find(trak, {"mdia", "mdhd"}));
  const std::string_view tables = find(trak, {"mdia", "minf", "stbl"});
  track.edits = read_edits(find(trak, {"edts", "elst"}), movie_tick_s, media_tick_s);
  track.edit_step_s = movie_tick_s;
  if (!fragments) {
    double ticks = 0;
    for (const std::string_view run : rows_of(find(tables, {"stts"}), 8)) {
      ticks += static_cast<double>(get(run, 0, 4) * get(run, 4, 4));
    }
    track.media_s = ticks * media_tick_s;
  }

  for (const Box& box : children(trak)) {
    if (box.type != "uuid" || !box.body.starts_with(kSphericalUuid)) continue;
    track.spherical.in_track += make_box(box.type, box.body);
  }
  const std::string_view descriptions = find(tables, {"stsd"});
  const std::vector<Box> entries = children(descriptions, kTableStart);
  const std::string_view handler = find(trak, {"mdia", "hdlr"});
  if (entries.empty()) return track;
  if (handler.find("soun") == 8) {
    track.sound = SoundEntry::read(entries[0], get(descriptions, 0, 1) == 1, patches);
  }
  if (handler.find("vide") != 8) return track;
  for (const Box& box : children(entries[0].body, kVideoEntryBytes)) {
    // The last two are Apple's, and all that FFmpeg 7.1 and later write to MOV.
    if (box.type == "st3d" || box.type == "sv3d" || box.type == "vexu" || box.type == "hfov") {
      track.spherical.in_sample_entry += make_box(box.type, box.body);
    }
  }
  return track;
}

struct Movie {
  std::string body;  // of "moov"
  std::int64_t offset = 0;
  bool cut = false;
};

// Cameras put data of their own after the last box, so only a known box counts as cut.
Movie find_movie(InputFile& file) {
  const std::int64_t size = file.size().value_or(0);
  Movie movie;
  std::int64_t at = 0;
  while (const auto header = read_header(file.peek(at, kMaxHeaderBytes), size - at)) {
    if (header->type == "moov" && movie.body.empty()) {
      if (header->box_size > kMaxIndexBytes) file.fail("its index is larger than 256 MiB");
      movie.offset = at + static_cast<std::int64_t>(header->size);
      movie.body = file.peek(movie.offset, header->box_size - header->size);
    }
    if (header->box_size > static_cast<std::uint64_t>(size - at)) {
      movie.cut = header->type == "mdat" || header->type == "moov" || header->type == "moof";
      break;
    }
    at += static_cast<std::int64_t>(header->box_size);
  }
  if (find(movie.body, {"trak"}).empty()) {
    file.fail(
        "it is cut short or was never finished, and lacks the index (moov) that says where its "
        "sound is; try the camera's own repair");
  }
  return movie;
}

// How the tables of chunk offsets change when the media move.
struct Move {
  std::uint64_t distance;
  std::size_t offset_bytes;
};

// From version 7.1 on, libavformat writes "vexu" beside "sv3d". It has no pose, and replaces the
// pose of "sv3d" when those versions read the file. It becomes padding, as the index cannot shrink.
std::string without_vexu(std::string_view entry) {
  std::string kept(entry);
  for (const Box& box : children(entry, kVideoEntryBytes)) {
    if (box.type == "vexu") kept.replace(box.body.data() - entry.data() - 4, 4, "free");
  }
  return kept;
}

std::string rewrite(const Box& box, const ExtraBoxes& extra, Move move) {
  if (box.type == "edts" && !extra.edits.empty()) return extra.edits;
  std::string body;
  if (box.type == "stco" || box.type == "co64") {
    const std::size_t old_bytes = box.type == "stco" ? 4 : 8;
    body = box.body.substr(0, kTableStart);
    for (const std::string_view row : rows_of(box.body, old_bytes)) {
      body += put(get(row, 0, old_bytes) + move.distance, move.offset_bytes);
    }
    return make_box(move.offset_bytes == 4 ? "stco" : "co64", body);
  }
  if (box.type == "stsd") {
    body = box.body.substr(0, kTableStart);
    for (const Box& entry : children(box.body, kTableStart)) {
      body += make_box(entry.type, without_vexu(entry.body) + extra.in_sample_entry);
    }
  } else if (box.type == "trak" || box.type == "mdia" || box.type == "minf" || box.type == "stbl") {
    for (const Box& child : children(box.body)) body += rewrite(child, extra, move);
    if (box.type == "trak") body += extra.in_track;
  } else {
    body = box.body;
  }
  return make_box(box.type, body);
}

std::string rewrite_index(std::string_view index, const std::vector<ExtraBoxes>& tracks,
                          Move move) {
  std::string body;
  auto track = tracks.begin();
  for (const Box& box : children(index)) {
    body +=
        rewrite(box, box.type == "trak" && track != tracks.end() ? *track++ : ExtraBoxes{}, move);
  }
  return make_box("moov", body);
}

// The list of metadata is udta/meta/ilst. "meta" opens with a version and flags.
std::string with_items(std::string_view type, std::string_view body, std::string_view items) {
  if (type == "ilst") return std::string(body).append(items);
  const std::string_view next = type == "moov" ? "udta" : type == "udta" ? "meta" : "ilst";
  const std::size_t fields = type == "meta" ? 4 : 0;
  std::string result(body.substr(0, fields));
  for (const Box& box : children(body, fields)) {
    result += box.type == next ? make_box(next, with_items(next, box.body, items))
                               : make_box(box.type, box.body);
  }
  return result;
}

}  // namespace

Index read_index(InputFile& file) {
  const Movie movie = find_movie(file);
  const double movie_tick_s = tick_s(find(movie.body, {"mvhd"}));
  const bool fragments = !find(movie.body, {"mvex"}).empty();
  Index index{{}, movie.cut, {}};
  std::vector<SoundEntry::Patch> patches;
  for (const Box& box : children(movie.body)) {
    if (box.type != "trak") continue;
    const auto id = static_cast<int>(field_after_dates(find(box.body, {"tkhd"})));
    index.tracks[id] = read_track(box.body, movie_tick_s, fragments, patches);
  }
  for (const auto& [at, bytes] : patches) {
    index.patches[movie.offset + (at - movie.body.data())] = bytes;
  }
  return index;
}

std::string edit_box(std::int64_t pause, std::int64_t start, std::int64_t frames) {
  const std::string normal_speed = put(1 << 16, 4);
  return make_box("edts", make_box("elst", put(1 << 24, 4) + put(2, 4) +  // version 1, two rows
                                               put(pause, 8) + put(UINT64_MAX, 8) + normal_speed +
                                               put(frames, 8) + put(start, 8) + normal_speed));
}

std::string cover_box(const std::vector<Cover>& covers) {
  constexpr int kJpegData = 13, kPngData = 14;
  std::string body;
  for (const Cover& cover : covers) {
    body += make_box("data", put(cover.png ? kPngData : kJpegData, 4) + put(0, 4) + cover.image);
  }
  return body.empty() ? "" : make_box("covr", body);
}

// libavformat has written "ftyp", the media, and last the index.
void finish_file(OutputFile& file, const std::vector<ExtraBoxes>& tracks, std::string_view items) {
  const std::int64_t size = file.bytes_written();
  const auto end_of_box = [&](std::int64_t at) {
    const auto header = read_header(file.read_back(at, kMaxHeaderBytes), size - at);
    return header ? at + static_cast<std::int64_t>(header->box_size) : size;
  };
  const std::int64_t media_start = end_of_box(0);
  std::int64_t media_end = media_start;
  while (end_of_box(media_end) < size) media_end = end_of_box(media_end);
  const std::string old = file.read_back(media_end, size - media_end);

  const std::string body = with_items("moov", find(old, {"moov"}), items);
  Move move{rewrite_index(body, tracks, {0, 4}).size(), 4};
  if (media_end + move.distance > UINT32_MAX)
    move = {rewrite_index(body, tracks, {0, 8}).size(), 8};
  const std::string index = rewrite_index(body, tracks, move);

  constexpr std::int64_t kStepBytes = 1 << 20;
  file.write(std::string(index.size() - old.size(), 0));
  for (std::int64_t end = media_end; end > media_start; end -= kStepBytes) {
    const std::int64_t start = std::max(end - kStepBytes, media_start);
    file.overwrite(start + std::ssize(index), file.read_back(start, end - start));
  }
  file.overwrite(media_start, index);
}

}  // namespace bearing::mp4
