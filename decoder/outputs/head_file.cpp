#include "decoder/outputs/head_file.h"

#include <bit>
#include <numeric>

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
  sofa.receivers = HrirSet::kEars;
  sofa.taps = read_index(in, HrirSet::kTaps);
  const int responses = read_index(in, 2 * kMaxVertices);
  sofa.measurements = read_index(in, kMaxVertices);
  const int vertices = sofa.measurements + read_index(in, kMaxVertices - sofa.measurements);
  require(sofa.taps > 0 && sofa.measurements >= 4);
  require(read_index(in, 2 * vertices) == 2 * vertices - 4);  // as any closed surface has
  const Bytes taps = in.take(size_t{2} * sofa.taps * responses);

  Mesh mesh{sofa.measurements, {}, {}};
  sofa.responses.resize(size_t{HrirSet::kEars} * sofa.taps * sofa.measurements);
  float* out = sofa.responses.data();
  for (int i = 0; i < sofa.measurements; ++i) {
    sofa.positions.insert(sofa.positions.end(), {read_signed(in) / kHeadStepsPerDegree,
                                                 read_signed(in) / kHeadStepsPerDegree, 1});
    mesh.vertices.push_back(normalized(sofa.position_m(i)));
    for (int ear = 0; ear < HrirSet::kEars; ++ear) {
      const Bytes words = taps.subspan(size_t{2} * sofa.taps * read_index(in, responses));
      for (int at = 0; at < 2 * sofa.taps; at += 2) {
        *out++ = static_cast<int16_t>(words[at] | words[at + 1] << 8) / kHeadStepsPerUnit;
      }
    }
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

  std::vector<int> all(sofa.measurements);
  std::iota(all.begin(), all.end(), 0);
  return {sofa, all, mesh};
}

HrirSet HrirSet::default_head() { return read_head_file(kDefaultHead); }

}  // namespace bearing
