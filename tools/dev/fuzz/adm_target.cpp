// ADM metadata: a chna chunk of four rows, and then an axml chunk.
#include <cmath>

#include "tools/audio/adm/renderer.h"
#include "tools/audio/fields.h"
#include "tools/dev/fuzz/support.h"

namespace bearing::fuzz {
namespace {

constexpr int kTracks = 4, kRateHz = 4000;
constexpr std::int64_t kChnaBytes = 4 + 40 * kTracks;

void use_adm(Bytes input) {
  InputFile file("input", std::string(input.begin(), input.end()));
  const adm::Chunks chunks{
      &file, {0, kChnaBytes}, {kChnaBytes, std::max(kChnaBytes, std::ssize(input))}};
  const auto programme = std::make_shared<adm::Programme>(adm::read_programme(chunks, kTracks));
  const SceneShape shape = programme->shape;
  require(shape.order >= 1 && shape.order <= kMaxOrder && shape.full_order <= shape.order,
          "the scene is one that can be coded");

  adm::Renderer renderer(programme, kTracks, kRateHz);
  const std::vector<float> tracks(kTracks * kRateHz / 10, 0.5f);
  for (int piece = 0; piece < 4; ++piece) {
    require(std::ranges::all_of(renderer.process(tracks), [](float x) { return std::isfinite(x); }),
            "the scene is finite");
  }
  require(std::ranges::none_of(renderer.warnings(), &std::string::empty), "a warning has words");
}

Input seed(std::initializer_list<std::string> channels, const std::string& elements) {
  std::string text = store_field(kTracks, 2, false) + store_field(kTracks, 2, false);
  for (int track = 1; const std::string& digits : channels) {
    text.append(store_field(track, 2, false)).append("ATU_0000000" + std::to_string(track));
    text.append("AT_").append(digits).append("_01AP_").append(digits).push_back('\0');
    ++track;
  }
  return bytes_of(elements.empty()
                      ? text
                      : text + "<audioFormatExtended>" + elements + "</audioFormatExtended>");
}

constexpr const char* kObjects = R"(
<audioProgramme audioProgrammeID="APR_1"><audioContentIDRef>ACO_1</audioContentIDRef></audioProgramme>
<audioProgramme audioProgrammeID="APR_2" audioProgrammeName="Other"/>
<audioContent audioContentID="ACO_1"><audioObjectIDRef>AO_1</audioObjectIDRef></audioContent>
<audioObject audioObjectID="AO_1" start="00:00:00.01" duration="00:00:00.14400S48000">
 <audioTrackUIDRef>ATU_00000001</audioTrackUIDRef><audioObjectIDRef>AO_2</audioObjectIDRef>
 <gain gainUnit="dB">-3</gain><positionOffset coordinate="azimuth">10</positionOffset>
 <audioComplementaryObjectIDRef>AO_3</audioComplementaryObjectIDRef></audioObject>
<audioObject audioObjectID="AO_2"><audioTrackUIDRef>ATU_00000002</audioTrackUIDRef>
 <audioTrackUIDRef>ATU_00000003</audioTrackUIDRef><mute>0</mute></audioObject>
<audioObject audioObjectID="AO_3"><audioTrackUIDRef>ATU_00000004</audioTrackUIDRef></audioObject>
<audioChannelFormat audioChannelFormatID="AC_00031001" typeDefinition="Objects">
 <audioBlockFormat rtime="00:00:00.0" duration="00:00:00.1"><width>10</width>
  <position coordinate="azimuth">60</position><position coordinate="distance">1</position>
 </audioBlockFormat><!-- a move -->
 <audioBlockFormat rtime="00:00:00.1" duration="00:00:00.2"><cartesian>1</cartesian>
  <position coordinate="X">-1</position><position coordinate="Z">0.5</position><gain>0.5</gain>
  <jumpPosition interpolationLength="0.05">1</jumpPosition></audioBlockFormat></audioChannelFormat>
<audioChannelFormat audioChannelFormatID="AC_00011001">
 <frequency typeDefinition="lowPass">120</frequency>
 <audioBlockFormat><speakerLabel>M+030</speakerLabel></audioBlockFormat></audioChannelFormat>)";

constexpr const char* kHoa = R"(
<audioPackFormat audioPackFormatID="AP_00041001"><normalization>FuMa</normalization>
 <audioChannelFormatIDRef>AC_00041002</audioChannelFormatIDRef></audioPackFormat>
<audioTrackFormat audioTrackFormatID="AT_00041001_01">
 <audioStreamFormatIDRef>AS_00041002</audioStreamFormatIDRef></audioTrackFormat>
<a:audioChannelFormat audioChannelFormatID="AC_00041002"><![CDATA[<]]>
 <a:audioBlockFormat><order>2</order><degree>-1</degree></a:audioBlockFormat></a:audioChannelFormat>)";

std::vector<Input> adm_seeds() {
  return {seed({"00040201", "00040102", "00010805", "00050002"}, ""),
          seed({"00031001", "00011001", "00010004", "00010001"}, kObjects),
          seed({"00040001", "00041001", "00040079", "00021001"}, kHoa)};
}

}  // namespace

const Target kAdm{"adm", accepts<use_adm>, adm_seeds};

}  // namespace bearing::fuzz
