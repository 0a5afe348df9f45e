#include <gtest/gtest.h>

#include "codec/base/error.h"
#include "tools/load/layout_file.h"
#include "tools/load/listener_options.h"
#include "tools/load/target.h"

namespace bearing {
namespace {

Layout layout(const std::string& text) { return parse_layout(decode_text("room", text)); }
PoseTrack track(const std::string& text) { return PoseTrack(decode_text("head", text)); }

Vec3 nose(const Pose& pose) { return pose.orientation.rotate({1, 0, 0}); }

testing::AssertionResult refuses(const auto& action, const std::string& words) {
  try {
    action();
  } catch (const Error& error) {
    if (std::string(error.what()).find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << error.what();
  }
  return testing::AssertionFailure() << "accepted";
}

TEST(LayoutFile, EveryFormatGivesTheSameLayout) {
  for (const char* text :
       {"30 0 2\n-30 10.5 2.5\n",
        "\xEF\xBB\xBFHall\r\n\r\nElevation;AZIMUTH;Dist (cm)\r\n0;30;200\r\n10,5;330;250\r\n",
        "az,el,r,channel\n-30,10.5,2.5,2\n30,0,2,1\n",
        "/version 3\n/speakers/{\nadd_spkr L 2 30 0 system:1 # left\nadd_spkr R 2.5 -30 10.5\n/}\n",
        R"({"LoudspeakerLayout": {"Loudspeakers": [
               {"Azimuth": 0, "Elevation": -90, "IsImaginary": true, "Channel": 3},
               {"azimuth": 330, "elevation": 10.5, "radius": 2.5, "channel": 2},
               {"Azimuth": 30, "Elevation": 0, "Radius": 2, "Channel": 1, "Gain": 1}]}})"}) {
    Layout read = layout(text);
    std::ranges::sort(read.loudspeakers, {}, &Loudspeaker::channel);
    ASSERT_EQ(read.channels(), 2) << text;
    EXPECT_LT(angle_between_deg(read.loudspeakers[0].direction, direction_from(30, 0)), 1e-3);
    EXPECT_LT(angle_between_deg(read.loudspeakers[1].direction, direction_from(-30, 10.5f)), 1e-3);
    EXPECT_FLOAT_EQ(read.loudspeakers[1].distance_m, 2.5f) << text;
  }
}

TEST(LayoutFile, AFaultIsNamed) {
  for (const auto& fault : std::initializer_list<std::pair<const char*, const char*>>{
           {"30 0\n0 110\n", "room: line 2: the elevation"},
           {"30 0\n-30\n", "line 2"},
           {"30 0\n", "at least two"},
           {"30 0\n390 0\n", "channels 1 and 2 lie in the same direction"},
           {"30 0 1 1\n0 0 1 1\n", "two loudspeakers have channel 1"},
           {"x y z\n1 0 0\n0 1 0\n", "azimuth"},
           {"add_spkr L 2 30\n", "line 1: add_spkr takes"},
           {R"({"Decoder": {}})", "LoudspeakerLayout"}}) {
    EXPECT_TRUE(refuses([&] { layout(fault.first); }, fault.second)) << fault.first;
  }
}

TEST(PoseTrack, EveryFormGivesTheSameTurn) {
  for (const char* text :
       {"1,0\n3,90\n", "1 0 0 0\n3 90 0 0\n",
        "Time (ms);Pitch;YAW (rad)\r\n1000;0;0\r\n3000;0;1,5708\r\n",
        "1,1,0,0,0\n3,-0.70711,0,0,-0.70711\n", "t,x,y,z,w\n1,0,0,0,1\n3,0,0,0.70711,0.70711\n"}) {
    const PoseTrack turn = track(text);
    for (const auto& [time_s, yaw_deg] : {std::pair(0.0, 0.0), {1.5, 22.5}, {3, 90}, {9, 90}}) {
      EXPECT_NEAR(azimuth_deg(nose(turn.at(time_s))), yaw_deg, 0.01) << text;
    }
  }
}

TEST(PoseTrack, TurnsTheShortWayJumpsAndWalks) {
  const PoseTrack path = track("time,yaw,x\n0,170,0\n1,-170,2\n1,0,2\n");
  EXPECT_NEAR(nose(path.at(0.5)).x, -1, 1e-5);
  EXPECT_NEAR(path.at(0.25).position_m.x, 0.5, 1e-5);
  EXPECT_NEAR(nose(path.at(1)).x, 1, 1e-5);
}

TEST(PoseTrack, AFaultIsNamed) {
  for (const auto& fault : std::initializer_list<std::pair<const char*, const char*>>{
           {"1,0\n0,0\n", "head: line 2: the time goes backwards"},
           {"0,0,0,0,0\n", "length of 1"},
           {"0,1,2,3,4,5\n", "a row is a time"},
           {"yaw,pitch\n0,0\n", "'time'"},
           {"time,heading\n0,0\n", "no column is headed yaw"}}) {
    EXPECT_TRUE(refuses([&] { track(fault.first); }, fault.second)) << fault.first;
  }
}

TEST(Edits, BalanceHoldsFromEachFrequencyUp) {
  const auto balance = parse_balance("0.5,4000:-1");
  for (int band = 0; band < kBands; ++band) {
    EXPECT_EQ(balance[band], kBandEdgesHz[band] < 4000 ? 0.5f : -1);
  }
  EXPECT_TRUE(refuses([] { parse_balance("2"); }, "from -1 to 1"));
  EXPECT_TRUE(refuses([] { parse_balance("0,5"); }, "rising frequencies"));
}

TEST(Targets, AWrongNameGetsAdvice) {
  for (const auto& fault : std::initializer_list<std::pair<const char*, const char*>>{
           {"binarual", "did you mean 'binaural'"},
           {"6.1", "no output"},
           {"ambix", "needs an order"},
           {"ambix:8", "0 to 7"},
           {"fuma:4", "0 to 3"},
           {"pair:cardioid,90", "pair:cardioid,110,0.17"},
           {"pair:omni,0,5", "spacing"}}) {
    EXPECT_TRUE(refuses([&] { check_target({.to = fault.first}); }, fault.second)) << fault.first;
  }
}

}  // namespace
}  // namespace bearing
