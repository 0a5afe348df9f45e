// Changes of configuration within a link (spec 6.15): one field at a time, then all at once.
#include "conformance/generator/recipes.h"

namespace bearing::conformance {
namespace {

constexpr int kEach = 2;  // packets between two changes

Draft stepping(const std::vector<StreamConfig>& configs, std::uint64_t seed) {
  std::vector<Stretch> stretches;
  stretches.reserve(configs.size());
  for (const StreamConfig& config : configs) stretches.push_back({config, kEach});
  return switching_draft(stretches, seed);
}

// The same bands whatever the configuration, and no other element.
Draft with_bands(Draft draft, const std::vector<Slot>& slots) {
  for (DraftPacket& packet : draft.packets) {
    const int count = std::min<int>(packet.header.config.slots, std::ssize(slots));
    packet.parameters = steady({slots.begin(), slots.begin() + count})(0);
  }
  draft.write_metadata();
  return draft;
}

// The output is compared at each change.
void add_switches(const AddVector& add, const char* name, const char* purpose, const Draft& draft) {
  std::vector<Window> windows;
  for (int packet = kEach; packet < std::ssize(draft.packets); packet += kEach) {
    windows.push_back(packet_window(packet, draft.config.framing));
  }
  add({.name = name,
       .purpose = purpose,
       .sections = {"5.2", "6.15"},
       .rules = {"config-change", "decoding"},
       .windows = windows},
      fitted_file(draft));
}

constexpr StreamConfig second_order(int slots, int taper = 0, int flatness = 0, int emphasis = 0) {
  return version_3({SceneShape::full(2), Framing::low_delay(), slots, taper, flatness}, emphasis);
}

void add_single_fields(const AddVector& add) {
  const std::vector<Slot> harmonics = {{0}, {1}, {2}, {3}, {4}, {8}};
  add_switches(
      add, "switch-slots", "From 3 slots to 6, 1 and 4, which all carry harmonics.",
      with_bands(stepping({second_order(3), second_order(6), second_order(1), second_order(4)}, 0),
                 harmonics));
  const std::vector<Slot> beams = {{beam_towards(30, 40), 1}, {beam_towards(-100, -20), 0}};
  add_switches(add, "switch-weights", "The taper changes, then the flatness, under steady beams.",
               with_bands(stepping({second_order(2), second_order(2, 7), second_order(2, 7, 3),
                                    second_order(2, 1, 1)},
                                   0),
                          beams));
  add_switches(add, "switch-emphasis", "The emphasis goes from 2 to 3, and then to 1.",
               with_bands(stepping({second_order(2, 0, 0, 2), second_order(2, 0, 0, 3),
                                    second_order(2, 0, 0, 1)},
                                   0),
                          harmonics));
}

void add_mixtures(const AddVector& add) {
  Draft mixed = stepping({second_order(5, 1, 2, 1), second_order(2, 5, 0, 0),
                          second_order(7, 0, 3, 1), second_order(7, 3, 1, 0)},
                         90);
  mixed.code_mix();
  add_switches(add, "switch-all", "All four fields change under signatures, boosts and a mix.",
               mixed);

  const auto head_locked = [](int slots, int taper) {
    return version_3({{3, 3, true}, Framing::standard(), slots, taper});
  };
  add_switches(add, "switch-head-locked",
               "From 2 slots to 16 and to 1, while the head-locked pair goes on.",
               stepping({head_locked(2, 4), head_locked(16, 0), head_locked(1, 7)}, 94));

  const auto paired = [](int slots, int emphasis) {
    return version_3(with_pair({{1, 1, true}, Framing::low_delay(), slots}), emphasis);
  };
  add_switches(add, "switch-pair", "A stereo pair with one more slot, with three, and alone.",
               stepping({paired(3, 0), paired(5, 1), paired(2, 0)}, 97));
}

// A stream that was cut just before it changes to fewer slots.
void add_late_start(const AddVector& add) {
  constexpr int kPredicted = 2, kPackets = kPredicted + kRecoveryPackets + 1;
  Draft draft = switching_draft(
      {{second_order(4), 1 + kPredicted}, {second_order(2, 3), kPackets - kPredicted}}, 100);
  draft.packets.erase(draft.packets.begin());
  add({.name = "switch-before-first-key",
       .purpose = "Predicted packets lead up to the first key packet, and have more slots than it.",
       .sections = {"3.3", "5.2", "5.6", "7.2"},
       .rules = {"recovery"},
       .windows = {last_frames(kPackets, 480)}},
      fitted_file(draft));
}

// The changes are at packets 20 and 45. The targets are at each, and on both sides of 320 ms after,
// from where a decoder may start at a key packet with other slots than the link's.
void add_seeking(const AddVector& add) {
  const auto first_order = [](int slots, int taper, int emphasis) {
    return version_3({{1, 1, true}, Framing::low_delay(), slots, taper, taper / 2}, emphasis);
  };
  Draft draft = switching_draft(
      {{first_order(2, 0, 0), 20}, {first_order(4, 4, 1), 25}, {first_order(1, 2, 0), 20}}, 102);
  draft.code_mix({.bitrate = 12'000});
  draft.paging = Paging::file;
  std::vector<Window> targets;
  for (const int packet : {20, 35, 37, 45, 62})
    targets.push_back({packet_window(packet).first, 720});
  add({.name = "seeking-3",
       .purpose = "Seeking to and across a change to more slots, and one to fewer.",
       .sections = {"6.15", "8"},
       .rules = {"seeking", "config-change"},
       .stages = {Stage::ambix, Stage::seek},
       .windows = targets},
      fitted_file(draft));
}

}  // namespace

void add_switch_vectors(const AddVector& add) {
  add_single_fields(add);
  add_mixtures(add);
  add_late_start(add);
  add_seeking(add);
}

}  // namespace bearing::conformance
