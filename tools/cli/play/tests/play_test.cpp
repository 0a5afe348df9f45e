#include <gtest/gtest.h>
#include <lo/lo.h>

#include <chrono>
#include <thread>

#include "codec/base/error.h"
#include "tools/cli/play/head_tracker.h"
#include "tools/cli/play/osc.h"
#include "tools/system/udp_socket.h"

namespace bearing {
namespace {

using Numbers = std::vector<float>;

constexpr Vec3 kFront{1, 0, 0};
constexpr Vec3 kLeft{0, 1, 0};

lo_message message_of(const Numbers& numbers) {
  lo_message message = lo_message_new();
  for (const float number : numbers) lo_message_add_float(message, number);
  return message;
}

// A tracker that hears real packets on the loopback interface.
class Rig {
 public:
  explicit Rig(const TrackerSettings& settings = {})
      : tracker_(settings, [this](const std::string& line) { warnings.push_back(line); }) {}
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;
  ~Rig() { lo_address_free(address_); }

  Rig& send(const char* path, const Numbers& numbers) {
    lo_message message = message_of(numbers);
    EXPECT_GT(lo_send_message(address_, path, message), 0);
    lo_message_free(message);
    bool arrived = false;
    for (int tries = 0; !arrived && tries < 5000; ++tries) {
      socket_.receive([&](std::span<char> packet) {
        tracker_.receive(packet);
        arrived = true;
      });
      if (!arrived) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    EXPECT_TRUE(arrived) << path;
    return *this;
  }

  // How far from (azimuth, elevation) a source is heard.
  [[nodiscard]] float miss_deg(Vec3 source, float azimuth, float elevation) const {
    return angle_between_deg(arrival(source, sanitized(tracker_.pose()), {}).direction,
                             direction_from(azimuth, elevation));
  }

  std::vector<std::string> warnings;

 private:
  HeadTracker tracker_;
  UdpSocket socket_{"127.0.0.1", 0};
  lo_address address_ = lo_address_new("127.0.0.1", std::to_string(socket_.port()).c_str());
};

TEST(HeadTracker, EveryDialectTurnsTheHeadAlike) {
  struct Move {
    Vec3 source;
    float azimuth, elevation;
    std::vector<std::pair<const char*, Numbers>> messages;
  };
  const float h = std::sqrt(0.5f);
  const float c = std::cos(radians(15));
  const float s = std::sin(radians(15));
  // clang-format off
  const std::vector<Move> moves = {
      {kFront, -90, 0,  // the head turns left
       {{"/bearing/ypr", {90, 0, 0}}, {"/adm/lis/ypr", {90, 0, 0}}, {"/ypr", {90, 0, 0}},
        {"/yaw", {90}}, {"/scenerotator/qz", {-1}}, {"/SceneRotator/ypr", {-90, 0, 0}}, {"/bearing/quaternion", {h, 0, 0, h}},
        {"/bearing/quaternion", {-h, 0, 0, -h}}, {"/quaternion", {h, -h, 0, 0}},
        {"/SceneRotator/quaternions", {h, 0, 0, -h}}}},
      {kFront, 0, -30,  // the nose rises
       {{"/bearing/ypr", {0, 30, 0}}, {"/adm/lis/ypr", {0, 30, 0}}, {"/ypr", {0, -30, 0}},
        {"/SceneRotator/pitch", {30}}, {"/bearing/quaternion", {c, 0, -s, 0}},
        {"/quat", {c, 0, s, 0}}, {"/SceneRotator/quaternions", {c, 0, s, 0}}}},
      {kLeft, 90, -30,  // the right ear sinks
       {{"/bearing/ypr", {0, 0, 30}}, {"/adm/lis/ypr", {0, 0, 30}}, {"/ypr", {0, 0, 30}},
        {"/SceneRotator/ypr", {0, 0, -30}}, {"/bearing/quaternion", {2 * c, 2 * s, 0, 0}},
        {"/quaternion", {c, 0, 0, -s}}, {"/SceneRotator/quaternions", {c, -s, 0, 0}}}}};
  // clang-format on
  for (const Move& move : moves) {
    for (const auto& [path, numbers] : move.messages) {
      EXPECT_LT(Rig().send(path, numbers).miss_deg(move.source, move.azimuth, move.elevation), 0.05)
          << path;
      const float mirrored = move.source == kFront ? -move.azimuth : move.azimuth;
      EXPECT_LT(Rig({.invert = {true, true, true}})
                    .send(path, numbers)
                    .miss_deg(move.source, mirrored, -move.elevation),
                0.05)
          << path;
    }
  }
}

TEST(HeadTracker, ATurnedSceneIsNotAHeadWithNegatedAngles) {
  EXPECT_LT(Rig().send("/SceneRotator/ypr", {40, 20, 70}).miss_deg(kFront, 40, -20), 0.05);
}

TEST(HeadTracker, InvertsOneAxisAlone) {
  Rig rig({.invert = {false, true, false}});
  EXPECT_LT(rig.send("/bearing/ypr", {40, 20, 70}).miss_deg(direction_from(40, -20), 0, 0), 0.05);
}

TEST(HeadTracker, RecentresOnRequestOrAtFirst) {
  Rig asked;
  asked.send("/bearing/ypr", {100, 0, 0}).send("/bearing/recentre", {});
  EXPECT_LT(asked.send("/bearing/ypr", {130, 0, 0}).miss_deg(kFront, -30, 0), 0.05);
  Rig first({.recentre = true});
  EXPECT_LT(first.send("/yaw", {100}).send("/yaw", {130}).miss_deg(kFront, -30, 0), 0.05);
}

// SPARTA builds the scene's rotation matrix from w, x, y, z such that its first column is this.
TEST(HeadTracker, SpartasQuaternionTurnsTheScene) {
  const float w = 0.8f, x = 0.2f, y = -0.4f, z = 0.4f;
  const Vec3 front{2 * (w * w + z * z) - 1, 2 * (z * y + w * x), 2 * (z * x - w * y)};
  EXPECT_LT(Rig()
                .send("/quaternion", {w, x, y, z})
                .miss_deg(kFront, azimuth_deg(front), elevation_deg(front)),
            0.05);
}

TEST(HeadTracker, AdmPositionIsNormalisedWithXToTheRight) {
  EXPECT_LT(Rig().send("/adm/lis/xyz", {1, 0, 0}).miss_deg(kFront, 45, 0), 0.05);
  EXPECT_LT(Rig({.unit_m = 4}).send("/adm/lis/xyz", {0.5f, 0, 0}).miss_deg(kFront, 45, 0), 0.05);
  EXPECT_LT(Rig().send("/xyzypr", {0, -2, 0, 10, 0, 0}).miss_deg(kFront, 35, 0), 0.05);
}

TEST(HeadTracker, SaysOnceWhatItCannotFollow) {
  const std::vector<std::tuple<const char*, Numbers, const char*>> faults = {
      {"/head/yaw", {10}, "'/head/yaw' is unknown"},
      {"/SceneRotator/invertYaw", {1}, "is unknown"},
      {"/adm/lis/quaternion", {1, 0, 0, 0}, "is unknown"},
      {"/ypr", {10, 0}, "takes 3 finite numbers, and came with the types 'ff'"},
      {"/yaw", {NAN}, "takes 1 finite number"},
      {"/quaternion", {0, 0, 0, 0}, "no rotation"},
      {"/adm/lis/xyz", {0, 0, 3}, "not in metres"},
      {"/SceneRotator/yaw", {-40}, "both bearing and IEM"}};
  for (const auto& [path, numbers, words] : faults) {
    Rig rig;
    rig.send("/bearing/yaw", {40}).send(path, numbers).send(path, numbers);
    ASSERT_EQ(rig.warnings.size(), 1) << path;
    EXPECT_NE(rig.warnings[0].find(words), std::string::npos) << rig.warnings[0];
    EXPECT_LT(rig.send("/bearing/xyz", {0, 0, 0}).miss_deg(kFront, -40, 0), 0.05) << path;
  }
}

TEST(Osc, ReadsBundlesAndIntegersAndSurvivesEveryTruncation) {
  lo_bundle bundle = lo_bundle_new(lo_timetag{0, 1});
  lo_message whole = lo_message_new();
  lo_message_add_int32(whole, 7);
  lo_bundle_add_message(bundle, "/a", message_of({NAN}));
  lo_bundle_add_message(bundle, "/b", message_of({1.5f}));
  lo_bundle_add_message(bundle, "/c", whole);
  std::vector<char> bytes(lo_bundle_length(bundle));
  lo_bundle_serialise(bundle, bytes.data(), nullptr);
  lo_bundle_free_recursive(bundle);

  for (size_t size = 0; size <= bytes.size(); ++size) {
    std::vector<char> part(bytes.data(), bytes.data() + size);
    Numbers seen;
    const bool whole_packet = parse_osc(part, [&](const OscMessage& message) {
      seen.insert(seen.end(), message.numbers.begin(), message.numbers.end());
    });
    EXPECT_EQ(whole_packet, size > 0 && size % 16 == 0) << size;
    Numbers expected = {1.5f, 7};
    expected.resize(size == bytes.size() ? 2 : size >= 48 ? 1 : 0);
    EXPECT_EQ(seen, expected) << size;
  }
}

TEST(Osc, RefusesAPortInUseAndAName) {
  const UdpSocket first("127.0.0.1", 0);
  EXPECT_THROW(UdpSocket("127.0.0.1", first.port()), Error);
  EXPECT_THROW(UdpSocket("not an address", 0), Error);
}

}  // namespace
}  // namespace bearing
