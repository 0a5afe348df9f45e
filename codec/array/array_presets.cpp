// The sources of these figures are listed in docs/arrays.md.
#include "codec/array/array_presets.h"

#include <algorithm>
#include <array>

#include "codec/base/error.h"

namespace bearing {
namespace {

struct Angles {
  double azimuth_deg, elevation_deg;

  [[nodiscard]] Vec3 direction() const {
    return direction_from(static_cast<float>(azimuth_deg), static_cast<float>(elevation_deg));
  }
};

constexpr Angles kEm32[] = {
    {0, 21},    {32, 0},    {0, -21},   {-32, 0},  {0, 58},   {45, 35},   {69, 0},    {45, -35},
    {0, -58},   {-45, -35}, {-69, 0},   {-45, 35}, {91, 69},  {90, 32},   {90, -31},  {89, -69},
    {180, 21},  {-148, 0},  {180, -21}, {148, 0},  {180, 58}, {-135, 35}, {-111, 0},  {-135, -35},
    {180, -58}, {135, -35}, {111, 0},   {135, 35}, {-91, 69}, {-90, 32},  {-90, -32}, {-89, -69}};

// Capsules 6, 10, 26 and 22 of the em32.
constexpr Angles kDcase[] = {kEm32[5], kEm32[9], kEm32[25], kEm32[21]};

constexpr Angles kEm64[] = {
    {-162.54, 73.23},  {115.73, 68.03},   {81.91, 47.61},    {-46.64, 76.72},   {43.18, 67.33},
    {46.73, 37.31},    {-24.00, 52.19},   {14.54, 46.61},    {-155.55, 46.06},  {-153.46, 19.69},
    {-112.68, 56.78},  {-126.18, 29.97},  {-95.46, 33.52},   {99.67, 22.51},    {104.68, -3.27},
    {120.92, 41.58},   {126.51, 11.92},   {148.24, 27.93},   {162.64, 51.28},   {178.55, 26.20},
    {21.27, 19.81},    {25.78, -6.25},    {47.86, 8.90},     {55.91, -16.09},   {71.43, 22.25},
    {78.49, -1.71},    {-66.78, 50.00},   {-69.43, 21.23},   {-41.86, 29.11},   {-26.00, 7.72},
    {-7.98, 26.98},    {0.00, 0.21},      {174.03, -47.52},  {-147.28, -49.76}, {-108.08, -45.21},
    {150.65, -70.36},  {-119.17, -72.58}, {-66.94, -52.07},  {-28.99, -71.20},  {60.83, -72.58},
    {-133.09, -25.54}, {-126.07, 3.74},   {-166.36, -26.02}, {-150.33, -5.33},  {-176.83, -0.06},
    {163.71, -21.45},  {156.95, 4.13},    {139.43, -40.84},  {135.97, -12.58},  {102.33, -52.64},
    {112.55, -27.03},  {83.15, -27.56},   {-52.29, -25.89},  {-50.86, 0.31},    {-81.75, -28.45},
    {-77.03, -3.93},   {-106.85, -16.39}, {-99.93, 8.95},    {59.74, -45.98},   {14.22, -52.68},
    {32.49, -30.66},   {-25.92, -43.88},  {2.08, -26.36},    {-24.93, -17.46}};

constexpr Angles kZylia[] = {{0.0, 90.0},     {0.2, 48.1},    {120.1, 48.1},   {-119.9, 48.2},
                             {-82.2, 19.4},   {-37.6, 19.4},  {37.9, 19.4},    {82.3, 19.4},
                             {157.9, 19.4},   {-157.6, 19.4}, {-142.1, -19.4}, {-97.7, -19.4},
                             {-22.1, -19.4},  {22.4, -19.4},  {97.8, -19.4},   {142.4, -19.4},
                             {-179.8, -48.1}, {-59.9, -48.1}, {60.1, -48.2}};

constexpr Vec3 kUma8[] = {{0, 0, 0},   {43, 0, 0},   {21, -37, 0}, {-21, -37, 0},
                          {-43, 0, 0}, {-21, 37, 0}, {21, 37, 0}};

constexpr Vec3 kUma16[] = {{0, -21, -63}, {0, -63, -63}, {0, -21, -21}, {0, -63, -21},
                           {0, -21, 21},  {0, -63, 21},  {0, -21, 63},  {0, -63, 63},
                           {0, 63, 63},   {0, 21, 63},   {0, 63, 21},   {0, 21, 21},
                           {0, 63, -21},  {0, 21, -21},  {0, 63, -63},  {0, 21, -63}};

MicrophoneArray rigid_sphere(std::span<const Angles> places, float radius_m) {
  MicrophoneArray array;
  array.baffle = Baffle::sphere;
  array.radius_m = radius_m;
  for (const Angles place : places) array.capsules.push_back({radius_m * place.direction()});
  return array;
}

// Outward cardioids: front left up, front right down, back left down, back right up.
MicrophoneArray tetrahedron(float radius_m) {
  MicrophoneArray array;
  for (const Vec3 corner : {Vec3{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}) {
    array.capsules.push_back({radius_m * normalized(corner), normalized(corner), 0.5f});
  }
  return array;
}

MicrophoneArray board(std::span<const Vec3> places_mm) {
  MicrophoneArray array;
  for (const Vec3 place : places_mm) array.capsules.push_back({0.001f * place});
  return array;
}

MicrophoneArray ring(int count, float radius_m, float first_azimuth_deg) {
  MicrophoneArray array;
  for (int index = 0; index < count; ++index) {
    const float turn_deg = 360.0f * static_cast<float>(index) / static_cast<float>(count);
    array.capsules.push_back({radius_m * direction_from(first_azimuth_deg + turn_deg, 0)});
  }
  return array;
}

// The studio capsule is at the origin, and the other three 25 mm down the casing.
MicrophoneArray one_plus_three() {
  constexpr float kRadius = 0.0105f;
  MicrophoneArray array = ring(3, kRadius, 0);
  array.baffle = Baffle::cylinder;
  array.radius_m = kRadius;
  for (Capsule& capsule : array.capsules) capsule.position_m.z = -0.025f;
  array.capsules.insert(array.capsules.begin(), Capsule{});
  return array;
}

constexpr ArrayPreset kPresets[] = {
    {"tetra", "four cardioids at 20 mm: FLU FRD BLD BRU", [] { return tetrahedron(0.020f); }},
    {"ambeo", "Sennheiser Ambeo VR", [] { return tetrahedron(0.014f); }},
    {"nt-sf1", "Rode NT-SF1", [] { return tetrahedron(0.0251f); }},
    {"tetramic", "Core Sound TetraMic", [] { return tetrahedron(0.020f); }},
    {"sps200", "SoundField SPS200", [] { return tetrahedron(0.020f); }},
    {"h3-vr", "Zoom H3-VR, A-format", [] { return tetrahedron(0.012f); }},
    {"em32", "Eigenmike em32", [] { return rigid_sphere(kEm32, 0.042f); }},
    {"em64", "Eigenmike em64", [] { return rigid_sphere(kEm64, 0.042f); }},
    {"dcase", "DCASE's MIC format: four capsules of an em32",
     [] { return rigid_sphere(kDcase, 0.042f); }},
    {"zylia", "Zylia ZM-1", [] { return rigid_sphere(kZylia, 0.049f); }},
    {"respeaker", "ReSpeaker USB 4-mic, the four capsules", [] { return ring(4, 0.0323f, 45); }},
    {"uma8", "miniDSP UMA-8, the seven capsules", [] { return board(kUma8); }},
    {"uma16", "miniDSP UMA-16, upright and facing front", [] { return board(kUma16); }},
    {"ring24", "24 omnis on a circle of 0.12 m radius", [] { return ring(24, 0.12f, 0); }},
    {"one-plus-three", "a studio omni with three capsules on its casing", one_plus_three},
};

// Where the array's own x, y and z axes point.
struct Mounting {
  std::string_view name;
  Vec3 x, y, z;

  [[nodiscard]] Vec3 turn(Vec3 v) const { return v.x * x + v.y * y + v.z * z; }
};

constexpr std::array kMountings = {
    Mounting{"up", {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
    Mounting{"down", {1, 0, 0}, {0, -1, 0}, {0, 0, -1}},
    Mounting{"endfire", {0, 0, -1}, {0, 1, 0}, {1, 0, 0}},
    Mounting{"endfire-inverted", {0, 0, 1}, {0, -1, 0}, {1, 0, 0}},
};

}  // namespace

std::span<const ArrayPreset> array_presets() noexcept { return kPresets; }

std::optional<MicrophoneArray> find_array_preset(std::string_view name) {
  const std::size_t colon = name.find(':');
  const auto* preset = std::ranges::find(kPresets, name.substr(0, colon), &ArrayPreset::name);
  if (preset == std::end(kPresets)) return std::nullopt;
  MicrophoneArray array = preset->make();
  array.name = name;
  if (colon != std::string_view::npos) mount(array, name.substr(colon + 1));
  return array;
}

void mount(MicrophoneArray& array, std::string_view mounting) {
  const auto* found = std::ranges::find(kMountings, mounting, &Mounting::name);
  if (found == kMountings.end()) {
    throw_error(array.name + ": the mounting is up, down, endfire or endfire-inverted, not \"" +
                std::string(mounting) + '"');
  }
  if (array.baffle == Baffle::cylinder && mounting != "up") {
    throw_error(array.name + ": a cylinder can only be mounted up");
  }
  for (Capsule& capsule : array.capsules) {
    capsule.position_m = found->turn(capsule.position_m);
    capsule.aim = found->turn(capsule.aim);
  }
}

}  // namespace bearing
