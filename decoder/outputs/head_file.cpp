#include "decoder/outputs/head_file.h"

#include <bit>

#include "codec/base/error.h"

namespace bearing {
namespace {

constexpr uint8_t kDefaultHead[] = {
#include "default_head.inc"  // CMake makes it from default_head.bin
};

constexpr int kMaxVertices = 2048;
constexpr float kMinVolume = 1e-9f;  // between a triangle and the centre

void require(bool condition) {
  if (!condition) throw_error("the head file is damaged");
}

int read_index(ByteReader& in, int count) {
  const auto index = static_cast<int>(in.little_endian(2));
  require(index < count && !in.overrun());
  return index;
}

float read_signed(ByteReader& in) { return static_cast<int16_t>(in.little_endian(2)); }

}  // namespace

bool is_head_file(Bytes file) noexcept {
  return std::ranges::equal(ByteReader(file).take(kHeadFileMagic.size()), kHeadFileMagic);
}

HrirSet read_head_file(Bytes file) {
  if (!is_head_file(file)) throw_error("not a head file");
  ByteReader in(file.subspan(kHeadFileMagic.size()));
  Sofa sofa;
  sofa.rate_hz = kSampleRate;
  sofa.receivers = 1;
  sofa.taps = read_index(in, HrirSet::kTaps);
  sofa.measurements = read_index(in, 2 * kMaxVertices);
  Mesh mesh{read_index(in, kMaxVertices), {}, {}};
  const int vertices = mesh.given + read_index(in, kMaxVertices - mesh.given);
  require(sofa.taps > 0 && mesh.given >= 4);
  require(read_index(in, 2 * vertices) == 2 * vertices - 4);  // as any closed surface has

  const size_t words = static_cast<size_t>(sofa.taps) * sofa.measurements;
  const Bytes low = in.take(words), high = in.take(words);
  require(!in.overrun());
  sofa.responses.reserve(words);
  for (int response = 0; response < sofa.measurements; ++response) {
    for (size_t at = response; at < words; at += sofa.measurements) {
      const int word = low[at] | high[at] << 8;
      sofa.responses.push_back(static_cast<int16_t>(word - kHeadTapOffset) / kHeadStepsPerUnit);
    }
  }
  std::vector<HrirSet::Pair> ears(mesh.given);
  for (HrirSet::Pair& pair : ears) {
    const float azimuth = read_signed(in) / kHeadStepsPerDegree;
    const float elevation = read_signed(in) / kHeadStepsPerDegree;
    mesh.vertices.push_back(normalized(direction_from(azimuth, elevation)));
    for (int& response : pair) response = read_index(in, sofa.measurements);
  }
  const auto read_float = [&in] { return std::bit_cast<float>(in.little_endian(4)); };
  while (std::ssize(mesh.vertices) < vertices) {
    mesh.vertices.push_back({read_float(), read_float(), read_float()});
    require(std::abs(length(mesh.vertices.back()) - 1) < 0.01f);
  }
  mesh.triangles.resize(2 * vertices - 4);
  for (std::array<int, 3>& corners : mesh.triangles) {
    for (int& corner : corners) corner = read_index(in, vertices);
    const Vec3 a = mesh.vertices[corners[0]];
    const Vec3 normal = cross(mesh.vertices[corners[1]] - a, mesh.vertices[corners[2]] - a);
    require(std::abs(dot(a, normal)) > kMinVolume);
  }
  require(in.rest().empty());
  return {sofa, std::move(ears), mesh};
}

HrirSet HrirSet::default_head() { return read_head_file(kDefaultHead); }

}  // namespace bearing
