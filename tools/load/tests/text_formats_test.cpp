#include <gtest/gtest.h>

#include "codec/base/error.h"
#include "tools/load/array_file.h"
#include "tools/load/layout_file.h"
#include "tools/load/listener_options.h"
#include "tools/load/target.h"

namespace bearing {
namespace {

std::string warnings;  // about the last text

Text text_of(const std::string& name, const std::string& bytes) {
  warnings.clear();
  return decode_text(name, bytes, [](const std::string& line) { warnings += line + "\n"; });
}

Layout layout(const std::string& text) { return parse_layout(text_of("room", text)); }
PoseTrack track(const std::string& text) { return PoseTrack(text_of("head", text)); }

bool warned(const std::string& words) { return warnings.find(words) != std::string::npos; }

using Cases = std::initializer_list<std::pair<const char*, const char*>>;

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
        "name,az,el,r\n\"L\nby the \"\"door\"\" # 1\",30,0,2\nR,-30,10.5,2.5\n",
        "Speaker #,\"az\n(deg)\",el,r,note\nSpeaker #1,30,0,2,12\" cone\nSpeaker #2,-30,10.5,2.5\n",
        "Radius,2,m,\nid,az,el,r\n1,30,0,2\n2,-30,10.5,2.5\n",
        "name\taz\tel\tr\n\t30\t0\t2\nR\t-30\t10.5\t2.5\n",
        "\"Front left\" 30 0 2\nR -30 10.5 2.5 #2\n",
        "/version 3\n/speakers/{\nadd_spkr L 2 30 0 system:1 # left\nadd_spkr R 2.5 -30 10.5\n/}\n",
        R"({"LoudspeakerLayout": {"Loudspeakers": [
               {"Azimuth": 0, "Elevation": -90, "IsImaginary": true, "Channel": 3},
               {"azimuth": 330, "elevation": 10.5, "radius": 2.5, "channel": 2},
               {"Azimuth": 30, "Elevation": 0, "Radius": 2, "Channel": 1, "Gain": 1}]}})"}) {
    Layout read = layout(text);
    EXPECT_EQ(warnings, "") << text;
    std::ranges::sort(read.loudspeakers, {}, &Loudspeaker::channel);
    ASSERT_EQ(read.channels(), 2) << text;
    EXPECT_LT(angle_between_deg(read.loudspeakers[0].direction, direction_from(30, 0)), 1e-3);
    EXPECT_LT(angle_between_deg(read.loudspeakers[1].direction, direction_from(-30, 10.5f)), 1e-3);
    EXPECT_FLOAT_EQ(read.loudspeakers[1].distance_m, 2.5f) << text;
  }
}

TEST(LayoutFile, TotalsAreNoLoudspeaker) {
  const std::string named = "name,az,el\nL,30,0\nR,-30,0\nLs,110,10\nRs,-110,10\n";
  for (const std::string& text :
       {named + "Total,0,20\n", named + "Mittelwert:,0,5\n", named + ",0,20\n", named + ",,20\n",
        std::string("az,el,r\n30,0,2\n-30,0,2\n110,10,2\n-110,10,2\n0,20,8\n")}) {
    EXPECT_EQ(layout(text).channels(), 4) << text;
    EXPECT_TRUE(warned("room: line 6:")) << text;
  }
  EXPECT_EQ(layout(named + "Top,0,20\n").channels(), 5);
  EXPECT_TRUE(warned("line 6: this row is the sum of those above, but is taken"));
  EXPECT_EQ(layout("30\n-30\n0\n").channels(), 3);
  EXPECT_EQ(warnings, "");
}

TEST(LayoutFile, TakesPositionsAndSubwoofers) {
  const Layout room = layout("name,x (cm),y (cm),z (cm)\nL,300,400,0\nTop,0,0,200\nSub 1,,,\n");
  EXPECT_TRUE(warned("x to the front") && warned("channel 3 is a subwoofer's"));
  EXPECT_EQ(room.channels(), 3);
  ASSERT_EQ(room.loudspeakers.size(), 2);
  EXPECT_LT(angle_between_deg(room.loudspeakers[0].direction, {3, 4, 0}), 1e-3);
  EXPECT_FLOAT_EQ(room.loudspeakers[0].distance_m, 5);
  EXPECT_FLOAT_EQ(room.loudspeakers[1].direction.z, 1);
}

TEST(LayoutFile, WhatIsPassedOverOrOddIsReported) {
  for (const auto& [text, words] :
       Cases{{"az,height,gain\n30,1,0\n-30,1,-3\n", "line 1: the columns 'height', 'gain' are not"},
             {"az,az\n30,40\n-30,-40\n", "the column 'az' is not"},
             {"id,az\n2,30\n1,-30\n", "the column 'id' is not"},
             {"az,el\nupper ring\n30,40\n-30,40\n", "line 2: 'upper ring' is passed over"},
             {"0.52 0\n-0.52 0\n", "radians"},
             {"30 0\n390 0\n", "channels 1 and 2 lie in the same direction"},
             {"30 0 1 1\n0 0 1 1\n", "two loudspeakers have channel 1"},
             {"add_spkr L 2 30 0 out_2\nadd_spkr R 2 -30 0 out_1\n", "--outputs 2,1"},
             {R"([{"Azimuth": 30, "Gain": 0.5}])", "'Gain': not used"},
             {R"([{"Azimuth": 30, "Elevaton": 9}])", "did you mean 'Elevation'"}}) {
    layout(text);
    EXPECT_TRUE(warned(words)) << text << warnings;
  }
}

TEST(LayoutFile, AFaultIsNamed) {
  for (const auto& fault : std::initializer_list<std::pair<const char*, const char*>>{
           {"30 0\n0 110\n", "room: line 2: the elevation"},
           {"30 0\n-30\n", "line 2"},
           {"az\n", "needs a loudspeaker"},
           {"30,0,main\n-30,0\n60,\n", "line 3"},
           {"az,el\n30,5,0\n-30,5,0\n", "line 2: the number '0' in column 3 has no heading"},
           {"az (cm)\n30\n-30\n", "'cm' is no unit of 'az'"},
           {"1 30 10\n2 -30 10\n3 0 10\n", "counts the rows"},
           {"angle height\n10 0\n0 1\n", "azimuth"},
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
    EXPECT_EQ(warnings, "") << text;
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

TEST(PoseTrack, AClockStartsWithTheSound) {
  for (const char* text : {"time,yaw\n1745041330.25,0\n1745041332.25,90\n",
                           "timestamp,yaw\n1745041330250,0\n1745041332250,90\n",
                           "time_us,yaw\n1745041330250000,0\n1745041332250000,90\n",
                           "1745041330250000000 0\n1745041332250000000 90\n"}) {
    EXPECT_NEAR(azimuth_deg(nose(track(text).at(0.5))), 22.5, 0.01) << text;
    EXPECT_TRUE(warned("taken as the start of the sound")) << text;
  }
}

TEST(PoseTrack, WhatIsPassedOverOrOddIsReported) {
  for (const auto& [text, words] :
       Cases{{"time,heading,pitch\n0,0,0\n1,90,0\n", "head: line 1: the column 'heading' is not"},
             {"time,yaw\n0,0\n1,1.57\n", "'yaw (rad)'"},
             {"t,yaw,qw,qx,qy,qz\n0,0,1,0,0,0\n1,90,0.707,0,0,-0.707\n", "line 3: the angles and"},
             {"time,yaw\n0,0\n1,90\nTotal,90\n", "line 4: the row 'Total'"},
             {"5000,0\n5001,90\n", "runs from 5000.0 to 5001.0 s"},
             {"0,0\n1500,90\n", "'time (ms)'"}}) {
    track(text).compare_with(2);
    EXPECT_TRUE(warned(words)) << text << warnings;
  }
  track("frame,time,yaw,note\n1,0,0,start\n2,1,30\n3,2,60\n4,3,90\n").compare_with(2);
  EXPECT_EQ(warnings, "");
}

TEST(ArrayFile, TakesAQuotedPatternAndReportsIdleKeys) {
  const auto array = [](const std::string& keys, const std::string& capsule) {
    return parse_array(
        text_of("mic", "{" + keys + R"("capsules": [[0, 0.1, 0], )" + capsule + "]}"));
  };
  EXPECT_EQ(array(R"("pattern": "0.5",)", "[0.1, 0, 0]").capsules[1].omni, 0.5f);
  EXPECT_EQ(warnings, "");
  array(R"("pattern": "0,5",)", "[0, 0, 0]");
  EXPECT_TRUE(warned("has no 'aim'"));
  array(R"("pattern": null,)", "[0, 0, 0]");
  EXPECT_TRUE(warned("'pattern' is null"));
  array(R"("radius": 0.1,)", R"({"position": [0.1, 0, 0], "aim": [0, 0, 1]})");
  EXPECT_TRUE(warned("'aim': not used") && warned("'radius': not used"));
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
