#include "tools/cli/map/picture.h"

#include <algorithm>
#include <sstream>

#include "tools/cli/map/canvas.h"

namespace bearing {
namespace {

constexpr int kWidth = 1200, kHeight = 1080;
constexpr Box kSphere{130, 90, 960, 480};
constexpr Box kAzimuthTrack{130, 650, 960, 232};
constexpr Box kElevationTrack{130, 904, 960, 116};
constexpr Box kScale{1112, 90, 16, 480};
constexpr Colour kWhite = 0xFFFFFF;
constexpr int kRangeDb = 30;

// From the left edge or the top, evenly spaced.
constexpr std::array kAzimuthLabels = {"back 180°", "left 90°", "front 0°", "right −90°",
                                       "back −180°"};
constexpr std::array kElevationLabels = {"up 90°", "45°", "0°", "−45°", "down −90°"};

std::string whole(double value) {
  const long rounded = std::lround(value);
  return (rounded < 0 ? "−" : "") + std::to_string(std::abs(rounded));
}

// Lightness rises all the way, so the scale also reads in grey.
Colour heat(float level_db) {
  constexpr Colour kStops[] = {0x06051A, 0x3B0F6B, 0x8C2981, 0xDE4968, 0xFD9F6C, 0xFCFDBF};
  constexpr int kLast = std::size(kStops) - 1;
  const float place = std::clamp(1 + level_db / kRangeDb, 0.0f, 1.0f) * kLast;
  const int stop = std::min(static_cast<int>(place), kLast - 1);
  Colour colour = 0;
  for (const int shift : {16, 8, 0}) {
    const float from = kStops[stop] >> shift & 0xFF, to = kStops[stop + 1] >> shift & 0xFF;
    colour |= static_cast<Colour>(std::lerp(from, to, place - stop)) << shift;
  }
  return colour;
}

void draw_energy(Canvas& canvas, Box box, const Matrix& energy) {
  if (energy.columns() == 0) return;
  float highest = 1e-30f;
  for (int row = 0; row < energy.rows(); ++row) {
    highest = std::max(highest, std::ranges::max(energy[row]));
  }
  std::vector<Colour> pixels;
  for (int row = 0; row < energy.rows(); ++row) {
    for (const float value : energy[row]) pixels.push_back(heat(10 * std::log10(value / highest)));
  }
  canvas.image(box, pixels, energy.columns());
}

void mark_rows(Canvas& canvas, Box box, std::span<const char* const> labels, const char* name) {
  for (int i = 0; i < std::ssize(labels); ++i) {
    const double y = box.y + box.height * i / (labels.size() - 1.0);
    canvas.line(box.x, y, box.x + box.width, y, kWhite, 0.25);
    canvas.text(box.x - 8, y, labels[i], {.align = 1});
  }
  canvas.text(24, box.y + box.height / 2, name, {.size = 14, .align = 0.5, .upright = false});
}

void mark_column(Canvas& canvas, Box box, double fraction, const std::string& label) {
  const double x = box.x + fraction * box.width;
  canvas.line(x, box.y, x, box.y + box.height, kWhite, 0.25);
  canvas.text(x, box.y + box.height + 16, label, {.align = 0.5});
}

void mark_peak(Canvas& canvas, const EnergyMap::Peak& peak) {
  const float azimuth = azimuth_deg(peak.direction), elevation = elevation_deg(peak.direction);
  const double x = kSphere.x + kSphere.width * (180 - azimuth) / 360;
  const double y = kSphere.y + kSphere.height * (90 - elevation) / 180;
  canvas.ring(x, y, 16, kWhite);
  canvas.text(std::clamp(x, kSphere.x + 70, kSphere.x + kSphere.width - 70),
              elevation > 70 ? y + 40 : y - 40,
              whole(azimuth) + "°, " + whole(elevation) + "°: " + whole(peak.level_db) + " dB",
              {.size = 12, .align = 0.5, .colour = kWhite, .halo = true});
}

void draw_sphere(Canvas& canvas, const Matrix& sphere) {
  draw_energy(canvas, kSphere, sphere);
  mark_rows(canvas, kSphere, kElevationLabels, "Elevation");
  for (int i = 0; i < std::ssize(kAzimuthLabels); ++i) {
    mark_column(canvas, kSphere, i / (kAzimuthLabels.size() - 1.0), kAzimuthLabels[i]);
  }
  canvas.text(kSphere.x + kSphere.width / 2, kSphere.y + kSphere.height + 40, "Azimuth",
              {.size = 14, .align = 0.5});
  for (const EnergyMap::Peak& peak : EnergyMap::peaks(sphere)) mark_peak(canvas, peak);
}

// 1, 2 or 5 times a power of ten, for at most a dozen marks.
double tick_step(double span) {
  const double decade = std::pow(10, std::floor(std::log10(span / 12)));
  for (const int factor : {1, 2, 5}) {
    if (span <= 12 * factor * decade) return factor * decade;
  }
  return 10 * decade;
}

void mark_time(Canvas& canvas, double span_s) {
  const bool in_minutes = span_s > 600;
  const double span = in_minutes ? span_s / 60 : span_s;
  for (int i = 0; span > 0 && i * tick_step(span) <= span; ++i) {
    const double time = i * tick_step(span);
    std::ostringstream label;
    label << time;
    mark_column(canvas, kAzimuthTrack, time / span, "");
    mark_column(canvas, kElevationTrack, time / span, label.str());
  }
  canvas.text(kElevationTrack.x + kElevationTrack.width / 2, kHeight - 22,
              in_minutes ? "Time (min)" : "Time (s)", {.size = 14, .align = 0.5});
}

void draw_scale(Canvas& canvas) {
  std::vector<Colour> pixels(4 * kRangeDb + 1);
  for (int i = 0; i < std::ssize(pixels); ++i) pixels[i] = heat(-0.25f * i);
  canvas.image(kScale, pixels, 1);
  for (int db = 0; db <= kRangeDb; db += 5) {
    canvas.text(kScale.x + 22, kScale.y + kScale.height * db / kRangeDb, whole(-db) + " dB");
  }
}

}  // namespace

std::string draw_map(const EnergyMap& map, const std::string& title) {
  Canvas canvas(kWidth, kHeight);
  canvas.text(kSphere.x, 32, title, {.size = 20, .colour = 0});
  canvas.text(kSphere.x, 62,
              "A-weighted energy by direction, relative to the peak of each panel. Another " +
                  whole(100 * map.diffuse_share()) + " % of the total is diffuse, and not drawn.");
  draw_sphere(canvas, map.sphere());
  draw_scale(canvas);
  draw_energy(canvas, kAzimuthTrack, map.azimuth_over_time());
  mark_rows(canvas, kAzimuthTrack, kAzimuthLabels, "Azimuth");
  draw_energy(canvas, kElevationTrack, map.elevation_over_time());
  mark_rows(canvas, kElevationTrack, kElevationLabels, "Elevation");
  mark_time(canvas, map.span_s());
  return canvas.png();
}

}  // namespace bearing
