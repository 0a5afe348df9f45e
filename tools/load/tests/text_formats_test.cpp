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

TEST(LayoutFile, NamesOrAHeadingShowAClockwiseAzimuth) {
  for (const auto& [text, words] :
       Cases{{"name,azimuth\nLeft,-30\nRight,30\nCentre,0\nLeftSurround,-110\n", "turn clockwise"},
             {"L 330\nR 30\nRs 110\n", "turn clockwise"},
             {"add_spkr LF 2 -30 0\nadd_spkr RF 2 30 0\n", "turn clockwise"},
             {R"([{"Azimuth": -30, "Name": "M+030"}, {"Azimuth": 30, "Name": "M-030"}])",
              "turn clockwise"},
             {"azimuth (clockwise)\n-30\n30\n", ""},
             {"name;az (rad, cw)\nL;-0,5236\nR;0,5236\n", ""},
             {"name,az\nStage right,30\nStage left,-30\n", ""}}) {
    const Layout room = layout(text);
    EXPECT_NEAR(azimuth_deg(room.loudspeakers[0].direction), 30, 0.01) << text;
    EXPECT_NEAR(azimuth_deg(room.loudspeakers[1].direction), -30, 0.01) << text;
    EXPECT_TRUE(*words != 0 ? warned(words) : warnings.empty()) << text << warnings;
  }
}

TEST(LayoutFile, DoubtfulSignsAndUnitsAreReported) {
  for (const auto& [text, words] :
       Cases{{"-30\n30\n0\n-110\n110\n", "'azimuth (clockwise)'"},
             {"L 30\nR -30\nLs -110\nRs 110\n", "'Ls' lies on the right"},
             {"name,x,y\nL,-1,2\nR,1,2\n", "'R' lies on the left"},
             {"name,az,el\nTop,0,-45\nC,0,0\n", "'Top' lies below"},
             {"az,r\n30,84\n-30,90\n", "'distance (cm)'"},
             {"az (rad),el\n0.5,0.3\n-0.5,0.3\n", "'el' has no unit"},
             {"x (cm),y\n200,1\n200,-2\n", "'y' has no unit"}}) {
    layout(text);
    EXPECT_TRUE(warned(words)) << text << warnings;
  }
  layout("-45\n45\n135\n-135\n");  // a ring
  EXPECT_EQ(warnings, "");
  EXPECT_TRUE(refuses([] { layout("30 0 210\n"); }, "without a unit is in metres"));
  EXPECT_TRUE(refuses([] { layout("30 120\n"); }, "90 minus it"));
}

TEST(LayoutFile, ARoundedPoleIsThePole) {
  for (const char* text :
       {"az,el (rad)\n0,1.571\n", R"([{"Azimuth": 0, "Elevation": 90.00001}])"}) {
    EXPECT_NEAR(elevation_deg(layout(text).loudspeakers[0].direction), 90, 1e-3) << text;
  }
}

TEST(LayoutFile, TakesTheYamlOfTheEbuRenderer) {
  const Layout room = layout(R"(# a room
speakers:
  - {channel: 1, names: M-030, position: {az: -28.5, el: 5.0, r: 2.1}}
  - channel: 0
    names: [U+045, UH+045]
    gain_linear: 0.5
  - {channel: 3, names: LFE1}
screen: {type: polar}
)");
  ASSERT_EQ(room.loudspeakers.size(), 2);
  EXPECT_EQ(room.channels(), 4);
  EXPECT_EQ(room.loudspeakers[0].channel, 1);
  EXPECT_LT(angle_between_deg(room.loudspeakers[0].direction, direction_from(-28.5f, 5)), 1e-3);
  EXPECT_LT(angle_between_deg(room.loudspeakers[1].direction, direction_from(45, 30)), 1e-3);
  EXPECT_FLOAT_EQ(room.loudspeakers[1].distance_m, 2.1f);
  EXPECT_TRUE(warned("line 6: 'gain_linear': not used") && warned("channel 4 is a subwoofer's"));

  for (const auto& fault : Cases{{"- {channel: 0, names: M+030\n", "not valid YAML"},
                                 {"- {channel: 0, names: Door}\n", "needs a position"},
                                 {"- {channel: &a 0, names: *a}\n", "aliases"},
                                 {"\n- {channel: -1, names: M+000}\n", "line 2: 'channel'"}}) {
    EXPECT_TRUE(refuses([&] { layout(fault.first); }, fault.second)) << fault.first;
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
        "time,yaw (clockwise)\n1,0\n3,-90\n", "1,1,0,0,0\n3,-0.70711,0,0,-0.70711\n",
        "t,x,y,z,w\n1,0,0,0,1\n3,0,0,0.70711,0.70711\n"}) {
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
             {"time,yaw (rad),pitch\n0,0,0\n1,1,0.5\n", "'pitch' has no unit"},
             {"time,x\n0,0\n1,35\n", "'x (cm)'"},
             {"time,x,y,z\n0,0,1.62,0\n1,0.2,1.6,0\n", "'y' stays between"},
             {"0,0,0,0,1\n1,0,0,0.6,0.8\n", "qx,qy,qz,qw"},
             {"0,0\n0,10\n0,20\n1,30\n", "line 3: three rows"},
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

TEST(ArrayFile, TakesUnitsAndReportsDoubtfulOnes) {
  const auto array = [](const std::string& capsules) {
    return parse_array(text_of("mic", R"({"capsules": [)" + capsules + "]}"));
  };
  const MicrophoneArray pair = array(
      R"(["1 cm", "-20mm", 0], {"azimuth": "0.5 rad", "elevation": "1.571 rad", "radius": "1 in"})");
  EXPECT_EQ(warnings, "");
  EXPECT_LT(length(pair.capsules[0].position_m - Vec3{0.01f, -0.02f, 0}), 1e-7);
  EXPECT_LT(length(pair.capsules[1].position_m - Vec3{0, 0, 0.0254f}), 1e-7);

  for (const auto& [capsules, words] :
       Cases{{R"({"azimuth": 0.79, "radius": 0.1}, {"azimuth": 3.93, "radius": 0.1})", "radians"},
             {"[0.8, 0, 0], [-0.8, 0, 0]", "800.0 mm from the centre"},
             {"[0.01, 0, 0], [0, 0.01, 0], [0.01, 0, 0]", "capsules 1 and 3 are the same"},
             {R"({"name": "FLU", "position": [0.01, -0.01, 0.01]}, [0, 0, 0])",
              "'FLU' lies on the right"}}) {
    array(capsules);
    EXPECT_TRUE(warned(words)) << capsules << warnings;
  }
  EXPECT_TRUE(refuses([&] { array("[42, 0, 0], [0, 0, 0]"); }, "\"42 mm\""));
  EXPECT_TRUE(refuses([&] { array(R"(["1 s", 0, 0], [0, 0, 0])"); }, "a unit of another kind"));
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
