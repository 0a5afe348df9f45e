#include <algorithm>
#include <filesystem>

#include "codec/format/probe.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/encode_job.h"
#include "tools/cli/head.h"
#include "tools/cli/publish_site.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_copy.h"
#include "tools/files/stream_file.h"
#include "tools/system/output_file.h"
#include "tools/text/text.h"
#include "tools/video/contents.h"

namespace bearing::cli {
namespace {

namespace fs = std::filesystem;

// Nothing if it is not a coded file, but perhaps a recording.
std::optional<Link> first_link(const std::string& path, const TrackRequest& request = {}) {
  if (path == "-" || !fs::is_regular_file(path)) return std::nullopt;
  try {
    StreamFile file(path, request);
    PacketReader& packets = file.packets({}, false);
    if (packets.next_link()) return packets.link();
  } catch (const VersionError&) {
    throw;
  } catch (const Error&) {
    return std::nullopt;  // the encoder will say what is wrong with it
  }
  return std::nullopt;
}

// The ending of a name for the picture of a file, or nothing if it has none.
std::optional<std::string> video_ending(const std::string& path) {
  const std::optional<ContainerContents> contents = look_into(path);
  if (!contents || !contents->video) return std::nullopt;
  if (contents->video == Container::matroska) {
    throw Error(path + ": browsers cannot show its picture; convert that to H.264, VP9 or AV1, " +
                "or leave it out with --video none");
  }
  return contents->video == Container::webm ? ".webm" : ".mp4";
}

// Whether it is the MP4 or WebM that the ending says, and not MOV or Matroska.
bool fits_ending(const std::string& path, const std::string& ending) {
  const std::string start = InputFile(path).peek(0, 64);
  if (ending == ".webm") return start.find("webm") != std::string::npos;
  return start.find("ftyp") == 4 && start.find("ftypqt") != 4;
}

// The bearing track of a file, as Ogg.
void add_sound(Site& site, const std::string& source, const std::string& name) {
  StreamFile file(source);
  if (file.track() == nullptr) return site.add_copy(source, name);
  refuse_to_overwrite(source, site.path(name));
  copy_stream(file.packets({}, false), site.create(name), {file.name()});
}

// If they start together, a page can take the sound from a small file and not fetch the video
// twice.
bool starts_with_its_sound(const std::string& video) {
  const StreamFile file(video, {.track = std::nullopt, .picture = true});
  const std::optional<Picture> picture = file.picture();
  return picture && std::abs(picture->sound_start_s.value_or(0)) < 0.002;
}

class Publish final : public Command {
 public:
  Publish() : Command("publish", "Write a folder with a player, ready for any static web host") {
    description =
        "A recording is encoded, with the options of 'bearing encode'. A coded file is copied. The "
        "picture of a video is kept, and is shown as a sphere around the listener.\n"
        "Browsers need HTTPS for spatial sound, except from localhost. Without it they play "
        "stereo.";
    arguments("IN", inputs_, "A recording, a coded file or a video");
    argument("DIR", folder_, "The folder, which is made if it is missing");
    text("--title", "TEXT", title_, "For the page; by default the TITLE tag, or the input's name");
    text("--sofa", "FILE", sofa_, "The head to play through, in place of the built-in one");
    text("--video", "FILE|none", video_, "Show this file's picture, and not the input's");
    flag("--flat", flat_, "The picture is an ordinary one, and not of the whole sphere");
    flag("--force", force_, "Replace files in the folder that this command did not write");
    declare_coding();
    examples = {
        {"bearing publish scene.wav site --title 'Dawn chorus'", "A recording"},
        {"bearing publish camera.mp4 site --bitrate 128", "A 360-degree video"},
        {"python3 -m http.server --bind 127.0.0.1 --directory site", "Look at it, on port 8000"},
    };
  }

  void run() override {
    const std::string& input = inputs_.front();
    if (fs::is_directory(input)) throw UsageError(input + ": it is a folder; give one recording");
    const std::optional<Link> coded = inputs_.size() == 1 ? first_link(input) : std::nullopt;
    if (coded && !coding_flag_.empty()) {
      throw UsageError(input + ": it is coded already, so " + coding_flag_ + " cannot apply");
    }
    const std::vector<uint8_t> head = sofa_.empty() ? std::vector<uint8_t>() : compact_head(sofa_);
    const std::string& picture = video_.empty() ? input : video_;
    const std::optional<std::string> ending =
        video_ == "none" ? std::nullopt : video_ending(picture);
    if (!ending && !video_.empty() && video_ != "none") {
      InputFile(video_).fail("it has no picture");
    }
    job_.video = video_;
    job_.check();

    Site site(folder_, force_);
    const std::string stem = input == "-" ? "scene" : fs::path(input).stem().string();
    Page page{.sound = stem + ".opus", .flat = flat_};
    if (ending) page.video = stem + *ending;
    if (!head.empty()) {
      page.head = stem + ".head";
      site.add(page.head, std::string(head.begin(), head.end()));
    }
    if (coded) {
      copy(site, *coded, page);
    } else {
      encode(site, page);
    }
    if (ending && (!coded || video_.empty())) {
      if (starts_with_its_sound(site.source_of(page.video))) {
        add_sound(site, site.source_of(page.video), page.sound);
      } else {
        page.sound = page.video;
      }
    }
    page.title = title(site.source_of(page.sound), stem);
    site.finish(page);
    note(folder_ + ": ready for a web host. To look at it first, run 'python3 -m http.server " +
         "--bind 127.0.0.1' in it, and open http://127.0.0.1:8000");
  }

 private:
  void declare_coding() {
    const std::size_t first = options.size();
    job_.declare(*this);
    for (Option& added : std::span(options).subspan(first)) {
      added.set = [this, flag_name = added.name, set = added.set](const std::string& given) {
        coding_flag_ = flag_name;
        set(given);
      };
    }
  }

  void encode(Site& site, const Page& page) const {
    for (const std::string& file : {page.sound, page.video}) {
      if (file.empty()) continue;
      job_.protect_inputs_from(inputs_, site.path(file));
      site.claim(file);
    }
    Progress progress("Encoding");
    job_.encode(inputs_, site.create(page.video.empty() ? page.sound : page.video),
                progress.meter());
  }

  void copy(Site& site, const Link& link, Page& page) const {
    const std::string& input = inputs_.front();
    if (!link.mix) {
      warn(input +
           ": it has no plain stereo, so a browser that cannot run the decoder will be silent");
      page.sound = fs::path(page.sound).replace_extension(".brg");
    }
    if (!page.video.empty()) copy_video(site, page.video);
    if (page.video.empty() || !video_.empty()) add_sound(site, input, page.sound);
  }

  // One in another container is repacked, with the coded sound.
  void copy_video(Site& site, const std::string& file) const {
    const std::string &input = inputs_.front(), &picture = video_.empty() ? input : video_;
    if (picture != input) refuse_to_overwrite(input, site.path(file));
    if (fits_ending(picture, extension_of(file))) return site.add_copy(picture, file);
    refuse_to_overwrite(picture, site.path(file));
    PictureChoice choice(video_, site.path(file));
    StreamFile source(input, {.track = std::nullopt, .picture = choice.wants_own()});
    const CopyRequest request{.source = source.name(), .picture = choice.picture(source.picture())};
    const CopyReport report = copy_stream(source.packets(warn), site.create(file), request);
    for (const std::string& line : report.warnings) warn(line);
  }

  [[nodiscard]] std::string title(const std::string& sound, const std::string& stem) const {
    if (!title_.empty()) return to_utf8(title_);
    const Tags tags = first_link(sound).value_or(Link{}).tags;
    const auto tag = std::ranges::find(tags, "TITLE", &Tag::name);
    return to_utf8(tag != tags.end() ? tag->value : stem);
  }

  std::vector<std::string> inputs_;
  std::string folder_, title_, sofa_, video_;
  bool flat_ = false, force_ = false;
  EncodeJob job_;
  std::string coding_flag_;  // the last of the encoder's options that was given
};

}  // namespace

std::unique_ptr<Command> make_publish() { return std::make_unique<Publish>(); }

}  // namespace bearing::cli
