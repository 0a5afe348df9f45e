#include <algorithm>
#include <filesystem>

#include "codec/format/probe.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/head.h"
#include "tools/cli/publish_site.h"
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
    flag("--force", force_, "Replace an index.html that this command did not write");
    borrow_encoder_options();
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

    Site site(folder_, force_);
    const std::string stem = input == "-" ? "scene" : fs::path(input).stem().string();
    Page page{.sound = stem + ".opus", .flat = flat_};
    if (ending) page.video = stem + *ending;
    if (coded) {
      copy(site, *coded, page);
    } else {
      encode(site.path(ending ? page.video : page.sound));
    }
    if (ending && (!coded || video_.empty())) {
      if (starts_with_its_sound(site.path(page.video))) {
        site.add_sound(site.path(page.video), page.sound);
      } else {
        page.sound = page.video;
      }
    }
    if (!head.empty()) {
      page.head = stem + ".head";
      site.add(page.head, head);
    }
    page.title = title(site.path(page.sound), stem);
    site.finish(page);
    note(folder_ + ": ready for a web host. To look at it first, run 'python3 -m http.server " +
         "--bind 127.0.0.1' in it, and open http://127.0.0.1:8000");
  }

 private:
  void borrow_encoder_options() {
    for (const Option& theirs : encode_->options) {
      const bool own = std::ranges::count(options, theirs.name, &Option::name) > 0;
      if (own || theirs.positional() || theirs.name == "--jobs") continue;
      options.emplace_back(theirs).set = [this, &theirs](const std::string& given) {
        coding_flag_ = theirs.name;
        theirs.set(given);
      };
    }
  }

  void encode(const std::string& output) {
    const auto set = [this](const std::string& option_name, const std::string& given) {
      std::ranges::find(encode_->options, option_name, &Option::name)->set(given);
    };
    for (const std::string& input : inputs_) set("IN", input);
    set("OUT", output);
    if (!video_.empty()) set("--video", video_);
    encode_->run();
  }

  void copy(const Site& site, const Link& link, Page& page) const {
    const std::string& input = inputs_.front();
    if (!link.mix) {
      warn(input +
           ": it has no plain stereo, so a browser that cannot run the decoder will be silent");
      page.sound = fs::path(page.sound).replace_extension(".brg");
    }
    if (!page.video.empty()) site.add_copy(video_.empty() ? input : video_, page.video);
    if (page.video.empty() || !video_.empty()) site.add_sound(input, page.sound);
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
  std::unique_ptr<Command> encode_ = make_encode();
  std::string coding_flag_;  // the last of the encoder's options that was given
};

}  // namespace

std::unique_ptr<Command> make_publish() { return std::make_unique<Publish>(); }

}  // namespace bearing::cli
