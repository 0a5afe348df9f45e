#include "conformance/validator.h"

#include <opus.h>

#include <cmath>
#include <set>
#include <utility>

#include "codec/dsp/vectors.h"
#include "codec/format/beams.h"
#include "codec/format/grid.h"
#include "codec/format/metadata.h"
#include "codec/format/packet.h"
#include "codec/format/probe.h"
#include "decoder/ogg/link_finder.h"

namespace bearing::conformance {
namespace {

constexpr Rule kOggOpus{"ogg-opus", "2.1", true};
constexpr Rule kHeadMapping{"head-mapping", "2.2", true};
constexpr Rule kUsualPreSkip{"usual-pre-skip", "2.2", false};
constexpr Rule kGranule{"granule", "2.3", true};
constexpr Rule kPacketFraming{"packet-framing", "3.1", true};
constexpr Rule kPacketDuration{"packet-duration", "3.1", true};
constexpr Rule kCeltOnly{"celt-only", "3.1", false};
constexpr Rule kAudiblePair{"audible-pair", "3.1", false};
constexpr Rule kHasMetadata{"has-metadata", "3.2", true};
constexpr Rule kHasSlots{"has-slots", "3.3", true};
constexpr Rule kStreamCount{"stream-count", "3.3", true};
constexpr Rule kPacketSize{"packet-size", "3.3", false};
constexpr Rule kSignature{"signature", "5.1", true};
constexpr Rule kVersion{"version", "5.1", true};
constexpr Rule kCompleteMetadata{"complete-metadata", "5.1", true};
constexpr Rule kConfigRange{"config-range", "5.2", true};
constexpr Rule kConfigConstant{"config-constant", "5.2", true};
constexpr Rule kSlotCount{"slot-count", "5.4", true};
constexpr Rule kBeamRange{"beam-range", "5.5", true};
constexpr Rule kKeyInterval{"key-interval", "5.6", true};
constexpr Rule kFirstKey{"first-key", "5.6", false};
constexpr Rule kPairRange{"pair-range", "5.7", true};
constexpr Rule kSignatureRange{"signature-range", "5.8", true};
constexpr Rule kCeilingRange{"ceiling-range", "5.9", true};
constexpr Rule kClearOfThreshold{"clear-of-threshold", "6.4", false};

constexpr float kThresholdMargin = 0.01f;
constexpr std::uint8_t kCeltBit = 0x80;  // of an Opus TOC byte
constexpr std::size_t kMostPlainBytes = 5760;
constexpr std::int64_t kMostPlainBitrate = 512'000;

using Report = std::function<void(const Finding&)>;

Rule metadata_rule(Status status) {
  switch (status) {
    case Status::no_metadata:
      return kSignature;
    case Status::unsupported_version:
      return kVersion;
    case Status::bad_config:
      return kConfigRange;
    case Status::config_changed:
      return kConfigConstant;
    case Status::bad_slot_count:
      return kSlotCount;
    case Status::bad_beam:
      return kBeamRange;
    case Status::bad_pair:
      return kPairRange;
    case Status::bad_signature:
      return kSignatureRange;
    case Status::bad_ceiling:
      return kCeilingRange;
    default:
      return kCompleteMetadata;
  }
}

// A page on which audio packets end.
struct AudioPage {
  std::vector<std::vector<std::uint8_t>> packets;
  std::int64_t granule;
  bool last, after_loss;
};

// The checks of one link's packets. They wait until a key packet has given the configuration.
class LinkValidator {
 public:
  LinkValidator(int index, OpusHead head, const Report& report)
      : report_(report), index_(index), head_(std::move(head)) {}

  void add(AudioPage page) {
    for (const Bytes packet : waiting_.emplace_back(std::move(page)).packets) {
      waiting_bytes_ += std::ssize(packet) + 1;
      if (!config_) look_for_config(packet);
    }
    if (config_ || waiting_bytes_ > LinkFinder::kMaxOpeningBytes) check_waiting();
  }

  void finish() {
    check_waiting();
    if (!config_ && !faulty_packet_) flag_link(kKeyInterval, "it has no key packet");
    if (config_ && config_->is_plain_opus()) check_sizes();
  }

 private:
  void flag_link(Rule rule, const std::string& cause) const {
    report_({rule, index_, std::nullopt, cause});
  }
  void flag(Rule rule, const std::string& cause) {
    faulty_packet_ |= rule.must;
    report_({rule, index_, packet_, cause});
  }

  void look_for_config(Bytes packet) {
    PacketHeader header;
    if (read_packet_header(packet, head_.streams, header) != Status::ok || !header.key) return;
    config_ = header.config;
    const OpusHead usual = OpusHead::for_stream(*config_, kSampleRate);
    if (head_.streams == usual.streams) splitter_.emplace(*config_);
    metadata_.emplace(*config_);
    if (!head_.carries(*config_)) {
      flag_link(kHeadMapping, "the OpusHead does not have the channels of the configuration");
    }
    if (head_.pre_skip != usual.pre_skip) {
      flag_link(kUsualPreSkip, "the pre-skip is " + std::to_string(head_.pre_skip) + ", not " +
                                   std::to_string(usual.pre_skip));
    }
  }

  void check_waiting() {
    for (const AudioPage& page : waiting_) {
      if (page.after_loss) {
        predicted_run_ = 0;
        if (metadata_) metadata_->reset();
      }
      for (const Bytes packet : page.packets) {
        ++packet_;
        check_packet(packet);
      }
      if (config_) check_granule(page);
    }
    waiting_.clear();
    waiting_bytes_ = 0;
  }

  void check_granule(const AudioPage& page) {
    const std::optional<std::int64_t> before = std::exchange(granule_, page.granule);
    if (!before || page.after_loss) return;
    const int block = config_->framing.block();
    const std::int64_t due = *before + std::ssize(page.packets) * block;
    const std::int64_t trim = due - page.granule;
    if (trim == 0 || (page.last && trim > 0 && trim < block)) return;
    flag(kGranule, "its page has the granule position " + std::to_string(page.granule) +
                       ", and the packets end at " + std::to_string(due));
  }

  // Which sizes are too large shows only at the link's end.
  void check_sizes() const {
    const std::int64_t frames = (packet_ + 1) * config_->framing.block();
    if (8 * bytes_ * kSampleRate > kMostPlainBitrate * frames) return;
    for (const auto& [packet, size] : large_packets_) {
      report_({kPacketSize, index_, packet, "it has " + std::to_string(size) + " bytes"});
    }
  }

  void check_packet(Bytes packet) {
    bytes_ += std::ssize(packet);
    if (packet.size() > kMostPlainBytes) large_packets_.emplace_back(packet_, packet.size());
    const std::optional<Bytes> metadata = check_framing(packet);
    PacketHeader header;
    Status status = metadata ? read_header(*metadata, header) : Status::no_metadata;
    if (metadata_) status = metadata_->read(metadata.value_or(Bytes{}));
    check_key_spacing(metadata && !header.key);
    if (!metadata || status == Status::needs_key) return;
    if (status == Status::no_metadata) return flag(kSignature, "the magic number is not 66");
    if (status != Status::ok) return flag(metadata_rule(status), bearing::describe(status));
    if (!metadata_) return;
    const int streams = metadata_->config().streams();
    if (splitter_ && splitter_->stream_count() > streams) {
      flag(kStreamCount, "it has " + std::to_string(splitter_->stream_count()) +
                             " Opus streams, and its configuration " + std::to_string(streams));
    }
    check_beams(metadata_->config(), metadata_->parameters());
  }

  // Gives the metadata, if there is any to read.
  std::optional<Bytes> check_framing(Bytes packet) {
    Bytes metadata;
    Status status = find_metadata(packet, head_.streams, metadata);
    const bool lacks_metadata = status == Status::no_metadata;
    if (splitter_) status = splitter_->split(packet);
    if (packet.size() > kMaxBytesPerStream * head_.streams) {
      flag(kPacketFraming, "it has " + std::to_string(packet.size()) + " bytes");
    } else if (status == Status::no_slots) {
      if (lacks_metadata) flag(kHasMetadata, "it has no metadata");
      flag(kHasSlots, "no whole extension with the Opus streams follows its metadata");
    } else if (status == Status::no_metadata || (status == Status::ok && metadata.empty())) {
      flag(kHasMetadata, "it has no metadata");
    } else if (splitter_ && splitter_->stream_count() > config_->widest().streams()) {
      flag(kStreamCount, "it has more Opus streams than its link can have");
    } else if (status != Status::ok) {
      flag(status == Status::bad_duration ? kPacketDuration : kPacketFraming,
           bearing::describe(status));
    } else {
      if (splitter_) check_mix(has_sound(packet, head_.streams));
      if (splitter_) check_opus_modes();
      return metadata;
    }
    return std::nullopt;
  }

  void check_mix(bool sounds) {
    if (config_->stereo) {
      if (!sounds) flag(kAudiblePair, "the stereo pair is idle");
    } else if (config_->is_plain_opus() && std::exchange(had_mix_, sounds) == !sounds) {
      flag(kAudiblePair, sounds ? "the mix begins here" : "the mix stops here");
    }
  }

  void check_opus_modes() {
    for (int stream = 0; stream < splitter_->stream_count(); ++stream) {
      if (!splitter_->is_empty(stream) && (splitter_->plain_packet(stream)[0] & kCeltBit) == 0) {
        return flag(kCeltOnly, "Opus stream " + std::to_string(stream) + " is not CELT");
      }
    }
  }

  void check_key_spacing(bool predicted) {
    if (predicted && packet_ == 0) flag(kFirstKey, "it is not a key packet");
    predicted_run_ = predicted ? predicted_run_ + 1 : 0;
    if (config_ && predicted_run_ == kSampleRate / config_->framing.block()) {
      flag(kKeyInterval, "a second has passed without a key packet");
    }
  }

  void check_beams(const StreamConfig& config, const BlockParameters& block) {
    for (int band = 0; band < kBands; ++band) {
      for (const float length : remaining_lengths(config, band, block.bands[band])) {
        if (std::abs(length / kShortestRow - 1) > kThresholdMargin) continue;
        return flag(kClearOfThreshold,
                    "rounding decides whether a beam of band " + std::to_string(band) + " is zero");
      }
    }
  }

  const Report& report_;
  int index_;
  OpusHead head_;
  bool faulty_packet_ = false;
  std::vector<AudioPage> waiting_;
  std::int64_t waiting_bytes_ = 0;

  std::optional<StreamConfig> config_;
  std::optional<PacketSplitter> splitter_;
  std::optional<MetadataReader> metadata_;
  std::optional<std::int64_t> granule_;
  std::int64_t packet_ = -1, predicted_run_ = 0, bytes_ = 0;
  std::vector<std::pair<std::int64_t, std::size_t>> large_packets_;  // with their sizes
  std::optional<bool> had_mix_;
};

// The checks of one link's pages.
class PageValidator {
 public:
  PageValidator(int index, Page& first, const Report& report)
      : report_(report), index_(index), serial_(first.serial()), number_(first.number()) {
    assembler_.reset(serial_, LinkFinder::kMaxOpeningBytes);
    const std::span<const Bytes> packets = assembler_.add(first);
    if (const auto head = packets.size() == 1 ? read_opus_head(packets[0]) : std::nullopt) {
      link_.emplace(index, *head, report);
    } else {
      flag("the first page is not one well-formed OpusHead");
    }
  }

  [[nodiscard]] bool takes(const Page& page) const { return page.serial() == serial_ && !ended_; }

  void add(Page& page) {
    ended_ = page.is_last();
    if (!link_) return;
    if (page.number() != number_ + 1) {
      flag("page " + std::to_string(page.number()) + " follows page " + std::to_string(number_));
    }
    number_ = page.number();
    std::span<const Bytes> packets = assembler_.add(page);
    if (!has_tags_ && !packets.empty()) packets = take_tags(packets);
    if (packets.empty() && ended_) flag("no audio packet ends on its last page");
    if (packets.empty()) return;

    AudioPage audio{{}, sane_time(page.granule()), ended_, assembler_.take_loss()};
    for (const Bytes packet : packets) audio.packets.emplace_back(packet.begin(), packet.end());
    link_->add(std::move(audio));
  }

  void finish() {
    if (link_) link_->finish();
    if (!ended_) flag("it has no end-of-stream page");
  }

 private:
  void flag(const std::string& cause) const { report_({kOggOpus, index_, std::nullopt, cause}); }

  // Gives the packets that are audio.
  std::span<const Bytes> take_tags(std::span<const Bytes> packets) {
    has_tags_ = true;
    if (!read_opus_tags(packets[0])) {
      flag("the second packet is not a well-formed OpusTags");
    } else if (packets.size() > 1) {
      flag("audio begins on the page of the OpusTags");
    }
    return packets.subspan(is_opus_tags(packets[0]) ? 1 : 0);
  }

  const Report& report_;
  int index_, serial_;
  std::uint32_t number_;  // of the last page
  PacketAssembler assembler_;
  std::optional<LinkValidator> link_;
  bool has_tags_ = false, ended_ = false;
};

}  // namespace

std::string describe(const Finding& finding) {
  return "link " + std::to_string(finding.link) +
         (finding.packet ? ", packet " + std::to_string(*finding.packet) : "") +
         (finding.rule.must ? ": error: " : ": warning: ") + finding.cause + " (" +
         finding.rule.name + ", section " + finding.rule.section + ")";
}

void validate(ByteSource& source, const Report& report) {
  PageReader pages(source);
  std::optional<PageValidator> link;
  std::set<int> other_serials;
  int links = 0;
  std::int64_t offset = 0;  // where the next page should begin
  const auto flag = [&](const std::string& cause) {
    report({kOggOpus, std::max(links - 1, 0), std::nullopt, cause});
  };
  const auto flag_damage = [&](std::int64_t end) {
    if (end == offset) return;
    flag("bytes " + std::to_string(offset) + " to " + std::to_string(end - 1) +
         " are not a page with a right checksum");
  };
  while (std::optional<Page> page = pages.next()) {
    flag_damage(page->offset);
    offset = page->end_offset();
    if (page->opens_opus()) {
      if (link) link->finish();
      link.emplace(links++, *page, report);
    } else if (link && link->takes(*page)) {
      link->add(*page);
    } else if (other_serials.insert(page->serial()).second && !page->is_first()) {
      flag("the page at byte " + std::to_string(page->offset) + " belongs to no open stream");
    }
  }
  flag_damage(pages.offset());
  if (link) return link->finish();
  flag("there is no OpusHead");
}

void validate(Track& track, const Report& report) {
  LinkValidator link(0, track.head, report);
  Timeline timeline;  // it rounds the times to whole blocks
  for (bool first = true; std::optional<Track::Sample> sample = track.read(); first = false) {
    if (first) {
      const int block = opus_packet_get_nb_samples(
          sample->bytes.data(), static_cast<int>(sample->bytes.size()), kSampleRate);
      const std::int64_t time = sane_time(sample->time.value_or(0));
      timeline.start({.block = std::max(block, 1), .first_packet = time, .first_heard = time},
                     false);
    }
    timeline.add(std::max(sample->time.value_or(INT64_MIN), timeline.next_time()), 1);
    while (timeline.next()) continue;
    link.add({{std::move(sample->bytes)}, timeline.next_time(), false, false});
  }
  link.finish();
  if (track.is_cut()) report({kOggOpus, 0, std::nullopt, "its container is cut short"});
}

std::vector<float> remaining_lengths(const StreamConfig& config, int band, const SlotList& slots) {
  const int harmonics = config.scene.harmonics();
  Matrix weights(1, harmonics), weighted(config.slots, harmonics), basis(config.slots, harmonics);
  for (int acn = 0; acn < harmonics; ++acn) {
    weights[0][acn] = std::sqrt(harmonic_weight(config, band, acn));
  }
  std::vector<float> lengths;
  for (int slot = 0; slot < slots.count; ++slot) {
    if (const int beam = slots[slot].beam; is_direction(beam)) {
      evaluate_harmonics(config.scene.order, grid_direction(beam), weighted[slot]);
    } else if (beam != kNoBeam) {
      weighted[slot][beam] = 1;
    }
    row_multiply(weights[0], weighted[slot], weighted[slot]);
    row_normalize(weighted[slot]);
    lengths.push_back(orthonormalize(weighted.all(), slot));
    row_multiply(weights[0], weighted[slot], basis[slot]);
    row_normalize(basis[slot]);
    lengths.push_back(orthonormalize(basis.all(), slot));
  }
  return lengths;
}

}  // namespace bearing::conformance
