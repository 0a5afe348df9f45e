#include <iostream>

#include "codec/format/packet.h"
#include "conformance/dump.h"
#include "tools/audio/convert/ambisonic_layout.h"
#include "tools/audio/convert/cover.h"
#include "tools/cli/batch.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/video_flags.h"
#include "tools/files/stream_file.h"
#include "tools/text/json.h"
#include "tools/text/text.h"

namespace bearing::cli {
namespace {

struct Summary {
  std::vector<Link> links;
  double duration_s = 0;
  std::int64_t bytes = 0, metadata_bytes = 0, packets = 0, key_packets = 0, lost_packets = 0;

  [[nodiscard]] double kbps(std::int64_t size) const {
    return duration_s > 0 ? static_cast<double>(size) * 8 / 1000 / duration_s : 0;
  }
};

double duration_s(const Link& link) {
  return static_cast<double>(link.input_frames()) / link.input_rate();
}

double milliseconds(int frames) { return 1000.0 * frames / kSampleRate; }

Summary summarize(PacketReader& reader, const std::string& name) {
  Summary summary;
  while (reader.next_link()) {
    while (const auto packet = reader.next_packet()) {
      if (packet->drains) continue;
      ++(packet->lost ? summary.lost_packets : summary.packets);
      summary.key_packets += packet->key ? 1 : 0;
      Bytes metadata;
      if (find_metadata(packet->bytes, reader.link().head.streams, metadata) == Status::ok) {
        summary.metadata_bytes += std::ssize(metadata);
      }
    }
    summary.duration_s += duration_s(summary.links.emplace_back(reader.link()));
  }
  if (summary.links.empty()) throw Error(name + ": it holds no sound");
  summary.bytes = reader.bytes();
  return summary;
}

std::string as_text(const Summary& summary) {
  std::string text;
  const auto line = [&text](std::string name, const std::string& value) {
    name.resize(12, ' ');
    text += name + value + "\n";
  };
  line("Duration", format_number(summary.duration_s, 3) + " s");
  line("Size", std::to_string(summary.bytes) + " bytes");
  line("Bitrate", format_number(summary.kbps(summary.bytes), 1) + " kb/s, of which metadata " +
                      format_number(summary.kbps(summary.metadata_bytes), 1));
  line("Packets",
       std::to_string(summary.packets) + ", of which " + std::to_string(summary.key_packets) +
           " key" +
           (summary.lost_packets > 0 ? "; " + std::to_string(summary.lost_packets) + " lost" : ""));
  int number = 0;
  for (const Link& link : summary.links) {
    if (summary.links.size() > 1) {
      text += "\n";
      line("Link " + std::to_string(++number), format_number(duration_s(link), 3) + " s");
    }
    line("Scene", describe(link.config.scene));
    line("Input", std::to_string(link.input_frames()) + " frames at " +
                      std::to_string(link.input_rate()) + " Hz");
    line("Transport", std::to_string(link.config.channels()) + " Opus channels, in packets of " +
                          format_number(milliseconds(link.config.framing.block()), 0) + " ms");
    line("Stereo", link.mix ? "yes: a mix for other Opus players" : "no");
    line("Delay", format_number(milliseconds(link.config.framing.delay()), 0) + " ms");
    line("Format", "version " + std::to_string(link.config.version));
    for (const Tag& tag : link.tags) {
      if (const std::optional<Cover> cover = Cover::of_tag(tag)) {
        line("Cover", std::string(cover->png ? "PNG, " : "JPEG, ") + std::to_string(cover->width) +
                          " x " + std::to_string(cover->height) + ", " +
                          std::to_string(cover->image.size()) + " bytes");
      } else if (is_picture(tag)) {
        line("Picture", "not a front cover in JPEG or PNG");
      } else {
        line("Tag", printable(tag.name + "=" + tag.value));
      }
    }
  }
  return text;
}

std::string member(const char* name, const std::string& value) {
  return json_string(name) + ": " + value;
}

std::string cover_json(const Tags& tags) {
  for (const Tag& tag : tags) {
    const std::optional<Cover> cover = Cover::of_tag(tag);
    if (!cover) continue;
    return "{" +
           join({member("type", json_string(cover->media_type())),
                 member("width", std::to_string(cover->width)),
                 member("height", std::to_string(cover->height)),
                 member("bytes", std::to_string(cover->image.size()))},
                ", ") +
           "}";
  }
  return "null";
}

// A name may repeat, so the tags are a list.
std::vector<std::string> link_members(const Link& link) {
  std::vector<std::string> tags;
  for (const Tag& tag : link.tags) {
    if (is_picture(tag)) continue;
    tags.push_back("{" + member("name", json_string(tag.name)) + ", " +
                   member("value", json_string(tag.value)) + "}");
  }
  const StreamConfig& config = link.config;
  return {member("format_version", std::to_string(link.config.version)),
          member("order", std::to_string(config.scene.order)),
          member("height_order", std::to_string(config.scene.full_order)),
          member("head_locked", config.scene.head_locked ? "true" : "false"),
          member("stereo", link.mix ? "true" : "false"),
          member("transport_channels", std::to_string(config.channels())),
          member("packet_ms", format_number(milliseconds(config.framing.block()), 0)),
          member("delay_ms", format_number(milliseconds(config.framing.delay()), 1)),
          member("input_rate_hz", std::to_string(link.input_rate())),
          member("tags", "[" + join(tags, ", ") + "]"),
          member("cover", cover_json(link.tags))};
}

// The first link speaks for the file.
std::string as_json(const Summary& summary) {
  std::vector<std::string> members = {
      member("duration_s", format_number(summary.duration_s, 6)),
      member("bytes", std::to_string(summary.bytes)),
      member("kbps", format_number(summary.kbps(summary.bytes), 3)),
      member("metadata_kbps", format_number(summary.kbps(summary.metadata_bytes), 3)),
      member("packets", std::to_string(summary.packets)),
      member("key_packets", std::to_string(summary.key_packets)),
      member("lost_packets", std::to_string(summary.lost_packets))};
  for (const std::string& first : link_members(summary.links[0])) members.push_back(first);
  std::vector<std::string> links;
  links.reserve(summary.links.size());
  for (const Link& link : summary.links) {
    links.push_back("{" + member("input_frames", std::to_string(link.input_frames())) + ", " +
                    join(link_members(link), ", ") + "}");
  }
  members.push_back(member("links", "[\n    " + join(links, ",\n    ") + "\n  ]"));
  return "{\n  " + join(members, ",\n  ") + "\n}\n";
}

class Info final : public Command {
 public:
  Info() : Command("info", "Show the length, bitrate, scene and tags of a file") {
    arguments("IN", inputs_, "Streams in Ogg, MP4, WebM or Matroska, or folders of them");
    flag("--json", json_,
         "Write JSON, for programs: an object, or for a folder or several files a list");
    flag("--dump", dump_, "List the metadata of every packet, as the specification defines");
    declare_track(*this, request_);
    examples = {{"bearing info scene.brg --json | jq .kbps", "The bitrate alone"}};
  }

  void run() override {
    if (json_ && dump_) throw UsageError("--json and --dump exclude each other");
    if (inputs_.size() > 1 || is_folder(inputs_[0])) {
      if (dump_) throw UsageError("--dump is for one file");
      return report_on_each(
          find_inputs(inputs_, streams()), {"Reading", "read"}, {}, json_,
          [this](const Found& file, std::string& text) { text = text_for(file.path); });
    }
    if (!dump_) {
      std::cout << text_for(inputs_[0]);
      return;
    }
    StreamFile source(inputs_[0], request_);
    conformance::dump_metadata(source.packets(warn, false), std::cout);
  }

 private:
  [[nodiscard]] std::string text_for(const std::string& input) const {
    StreamFile source(input, request_);
    const Summary found = summarize(source.packets(warn, false), source.name());
    return json_ ? as_json(found) : as_text(found);
  }

  TrackRequest request_;
  std::vector<std::string> inputs_;
  bool json_ = false, dump_ = false;
};

}  // namespace

std::unique_ptr<Command> make_info() { return std::make_unique<Info>(); }

}  // namespace bearing::cli
