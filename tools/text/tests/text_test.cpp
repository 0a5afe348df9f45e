#include "tools/text/text.h"

#include <gtest/gtest.h>

#include "codec/base/error.h"
#include "tools/text/base64.h"
#include "tools/text/json.h"
#include "tools/text/table.h"

namespace bearing {
namespace {

using namespace std::string_view_literals;
using Numbers = std::vector<std::vector<double>>;

Numbers numbers_in(std::string_view bytes) {
  const Table table(decode_text("t", bytes));
  Numbers numbers(table.rows());
  for (int row = 0; row < table.rows(); ++row) {
    for (int column = 0; column < table.columns(row); ++column) {
      numbers[row].push_back(table.number(row, column));
    }
  }
  return numbers;
}

Json json(std::string_view bytes) { return Json::parse(decode_text("t", bytes)); }

std::string refusal(const auto& action) {
  try {
    static_cast<void>(action());
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Text, EveryEncodingAndLineEndBecomesTheSameText) {
  for (const auto bytes : {"aé\n1"sv,
                           "\xEF\xBB\xBF"
                           "aé\r\n1"sv,
                           "a\xE9\r1"sv,
                           "\xFF\xFE"
                           "a\0\xE9\0\r\0\n\0"
                           "1\0"sv,
                           "\xFE\xFF\0a\0\xE9\0\n\0"
                           "1"sv,
                           "a\0\xE9\0\n\0"
                           "1\0"sv,
                           "\xFF\xFE\0\0a\0\0\0\xE9\0\0\0\n\0\0\0"
                           "1\0\0\0"sv}) {
    EXPECT_EQ(decode_text("t", bytes).content, "aé\n1") << printable(bytes);
  }
  EXPECT_EQ(refusal([] { return decode_text("t", "RIFF\0\1\2\3WAVEfmt "sv); }),
            "t: not a text file");
}

TEST(Text, LosesAMarkdownFenceAndKeepsItsLineNumbers) {
  EXPECT_EQ(decode_text("t", "```json\r\n[30]\r\n```\r\n").content, "\n[30]\n");
  EXPECT_EQ(decode_text("t", "```\n[30]").content, "```\n[30]");
}

TEST(Text, NumbersAreTakenAsPeopleWriteThem) {
  for (const auto text : {"-30.5", " -30,5 ", "\u221230.5", "-30.5°", "-3.05e1", "-30.5\u00A0"}) {
    EXPECT_EQ(parse_number(text), -30.5) << text;
  }
  EXPECT_EQ(parse_number("+.5"), 0.5);
  for (const auto text :
       {"", "nan", "inf", "1e999", "1.2.3", "1,234.5", "+-1", "3O", "0x10", "1 2"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
  EXPECT_EQ(format_number(-0.01, 1), "0.0");
}

TEST(Text, NothingReachesATerminalOrJsonAsACommand) {
  EXPECT_EQ(printable("é\x1B[0m\n\u009B"), R"(é\x1b[0m\x0a\xc2\x9b)");
  EXPECT_EQ(printable("\x9B\xFF"), R"(\x9b\xff)");
  EXPECT_EQ(json_string("\"\\\n\xE9"), R"("\"\\\n\u00e9")");
}

TEST(Table, EveryFormGivesTheNumbersOfTheCleanFile) {
  for (const auto bytes : {
           "30.5,0\n-110,12.25\n",
           "az,el\n30.5,0\n-110,12.25",
           "Studio 2, measured 2024\n\nAzimuth, Elevation\n30.5, 0\n\n,\n-110, 12.25 # rear\n",
           "sep=;\naz;el\n30,5;0\n-110;12,25\n",
           "Title;;\n;;\n;az;el;\n;30,5;0;\n;-110;12,25;\n;;\n",
           "az\tel\n30,5\t0\n-110\t12,25\n",
           "az (deg)  el (deg)\n  30.5\t\t0\n-110   12.25\n",
           "\"az\",\"el\"\n\"30,5\",\"0\"\n\"-110\",\"12,25\"\n",
           "30,5 0\n-110 12,25\n",
           "az,el\n30.5,0\naz,el\n-110,12.25\n",
       }) {
    EXPECT_EQ(numbers_in(bytes), (Numbers{{30.5, 0}, {-110, 12.25}})) << bytes;
  }
}

TEST(Table, ColumnsAreFoundByNameInAnyCase) {
  const Table table(decode_text("t", "Take 1\nTime [ms];YAW_rad;X in cm;ptich\n1;2;3;4\n"));
  EXPECT_EQ(table.find_column({"t", "time"}), 0);
  EXPECT_EQ(table.unit(0), "ms");
  EXPECT_EQ(table.find_column({"yaw"}), 1);
  EXPECT_EQ(table.unit(1), "rad");
  EXPECT_EQ(table.find_column({"x"}), 2);
  EXPECT_FALSE(table.find_column({"roll"}));
  EXPECT_EQ(refusal([&] { return table.find_column({"pitch"}); }),
            "t: line 2: unknown heading 'ptich'; did you mean 'pitch'?");
}

TEST(Table, HeadingsMayBeACommentOrHaveARowOfUnits) {
  for (const auto bytes : {"# el az(rad)\n1 2\n", "#,az_rad\n1,2\n", "el;az\n(deg);(rad)\n1;2\n",
                           "el,az\ndeg,rad\n1,2\n"}) {
    const Table table(decode_text("t", bytes), {"az"});
    ASSERT_EQ(table.find_column({"az"}), 1) << bytes;
    EXPECT_EQ(table.unit(1), "rad") << bytes;
  }
  EXPECT_TRUE(Table(decode_text("t", "# my room\n1 2\n"), {"az"}).header().empty());
}

TEST(Table, WhatIsAmbiguousIsRefusedWithItsLine) {
  for (const auto& [bytes, start] : std::initializer_list<std::pair<const char*, const char*>>{
           {"3O,0\n60,0\n", "t: line 1: '3O' in column 1 is not a number"},
           {"30,0,1\n\n60,,1\n", "t: line 3: column 2 is empty"},
           {"30\t0\t1\n60\t\t1\n", "t: line 2: column 2 is empty"},
           {"#DIV/0!,0\n60,0\n", "t: line 1: '#DIV/0!' in column 1"},
           {"30,0\nrear\n60,0\n", "t: line 2: 'rear'"},
           {"1.500;0\n2,5;0\n", "t: line 2: the comma in '2,5' is ambiguous"},
           {"900,0\n\"1,250\",0\n", "t: line 2: the comma in '1,250' is ambiguous"},
       }) {
    const std::string message = refusal([text = bytes] { return numbers_in(text); });
    EXPECT_TRUE(message.starts_with(start)) << message;
  }
}

TEST(Json, KeysAndNamesMatchInAnySpelling) {
  const Json root = json(
      R"({"Radius_M": "0,5", /* note */ "IsImaginary": 1, "kind": "Rigid Sphere", "x": null})");
  EXPECT_EQ(root.at("radius m").number(), 0.5);
  EXPECT_TRUE(root.at("is_imaginary").boolean());
  EXPECT_EQ(root.at("KIND").choice({"open", "rigid-sphere"}), 1);
  EXPECT_EQ(root.number_or("x", 7, 0, 10), 7);
}

TEST(Json, RefusalsNameTheLineAndTheKey) {
  const Json root = json("{\n\"gain\": 5\n,\"list\": [1,\n\"two\"],\n\"colour\": 0}");
  EXPECT_EQ(refusal([&] { return root.at("gain").number(0, 1); }),
            "t: line 2: 'gain': 5 is outside 0 to 1");
  EXPECT_EQ(refusal([&] { return root.at("list").items()[1].number(); }),
            "t: line 4: 'list': expected a number");
  EXPECT_EQ(refusal([&] { return root.at("size"); }), "t: line 1: 'size' is missing");
  EXPECT_EQ(refusal([&] {
              root.allow_only({"gain", "list", "color"});
            }),
            "t: line 5: 'colour': unknown key; did you mean 'color'?");
  EXPECT_EQ(refusal([] { return json("{\"a\": 1,\n\"A\": 2}"); }),
            "t: line 2: the key 'A' appears twice");
  EXPECT_TRUE(refusal([] { return json("[1,\n2,]"); }).starts_with("t: line 2: not valid JSON"));
}

TEST(Base64, MatchesRfc4648) {
  for (const auto& [bytes, text] : {std::pair{"", ""},
                                    {"foob", "Zm9vYg=="},
                                    {"fooba", "Zm9vYmE="},
                                    {"foobar", "Zm9vYmFy"},
                                    {"\xFB\xFF\xFE", "+//+"}}) {
    EXPECT_EQ(base64(bytes), text);
    EXPECT_EQ(from_base64(text), bytes);
  }
  EXPECT_EQ(from_base64("Zm9vYg"), "foob");
  EXPECT_EQ(from_base64("Zm9v Yg=="), std::nullopt);
}

}  // namespace
}  // namespace bearing
