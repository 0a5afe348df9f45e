#include "bench/quality/plot.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "bench/quality/markup.h"
#include "tools/text/text.h"

namespace bearing::bench {
namespace {

constexpr int kWidth = 440, kHeight = 320;
constexpr int kLeft = 58, kRight = 420, kTop = 40, kBottom = 272;
constexpr const char* kBearingColour = "#0b62a4";
constexpr const char* kOpusColour = "#c55a11";

// Bitrate is logarithmic, and error starts at zero.
struct Axes {
  double lowest_kbps = 1e9, highest_kbps = 0, highest_error = 0.1, error_step = 0.1;

  explicit Axes(const Panel& panel) {
    for (const Curve* curve : {&panel.bearing, &panel.opus}) {
      for (const Point& point : *curve) {
        lowest_kbps = std::min({lowest_kbps, point.cost.kbps / 1.15, point.asked_kbps / 1.15});
        highest_kbps = std::max({highest_kbps, point.cost.kbps * 1.15, point.asked_kbps * 1.15});
        highest_error = std::max(highest_error, point.score.error);
      }
    }
    for (const double coarser : {0.2, 0.5, 1.0, 2.0, 5.0, 10.0}) {
      if (highest_error > 8 * error_step) error_step = coarser;
    }
    highest_error = std::ceil(highest_error / error_step) * error_step;
  }

  [[nodiscard]] double x(double kbps) const {
    return kLeft +
           (kRight - kLeft) * std::log(kbps / lowest_kbps) / std::log(highest_kbps / lowest_kbps);
  }
  [[nodiscard]] double y(double error) const {
    return kBottom - (kBottom - kTop) * error / highest_error;
  }
};

void label(std::ostream& svg, double x, double y, const char* anchor, const std::string& text,
           const std::string& attributes = "") {
  svg << "<text x='" << format_number(x, 0) << "' y='" << format_number(y, 0) << "' text-anchor='"
      << anchor << "' " << attributes << '>' << escaped(text) << "</text>\n";
}

void draw_grid(std::ostream& svg, const Axes& axes, const Curve& rates) {
  for (int step = 0; step <= std::lround(axes.highest_error / axes.error_step); ++step) {
    const double error = step * axes.error_step;
    svg << "<path stroke='#ddd' d='M" << kLeft << ' ' << format_number(axes.y(error), 0) << 'H'
        << kRight << "'/>\n";
    label(svg, kLeft - 8, axes.y(error) + 4, "end", format_number(error, 1));
  }
  for (const Point& point : rates) {
    const double x = axes.x(point.asked_kbps);
    svg << "<path stroke='#ddd' d='M" << format_number(x, 0) << ' ' << kTop << 'V' << kBottom
        << "'/>\n";
    label(svg, x, kBottom + 18, "middle", std::to_string(point.asked_kbps));
  }
  label(svg, (kLeft + kRight) / 2.0, kHeight - 10, "middle", "Bitrate of the whole file (kb/s)");
  label(svg, -(kTop + kBottom) / 2.0, 18, "middle", "Error at the ears (lower is better)",
        "transform='rotate(-90)'");
}

void draw_curve(std::ostream& svg, const Axes& axes, const Curve& curve, const std::string& name,
                const std::string& colour, int legend_row) {
  const std::string pen = "fill='none' stroke-width='2.2' stroke='" + colour + "'" +
                          (legend_row == 0 ? " stroke-dasharray='6 3'" : "");
  svg << "<polyline " << pen << " points='";
  for (const Point& point : curve) {
    svg << format_number(axes.x(point.cost.kbps), 1) << ','
        << format_number(axes.y(point.score.error), 1) << ' ';
  }
  svg << "'/>\n";
  for (const Point& point : curve) {
    svg << "<circle r='3.5' fill='" << colour << "' cx='"
        << format_number(axes.x(point.cost.kbps), 1) << "' cy='"
        << format_number(axes.y(point.score.error), 1) << "'><title>"
        << format_number(point.score.error, 2) << " at " << format_number(point.cost.kbps, 0)
        << " kb/s</title></circle>\n";
  }
  const int y = kTop + 14 + 18 * legend_row;
  svg << "<path " << pen << " d='M" << kRight - 30 << ' ' << y << "h24'/>\n";
  label(svg, kRight - 36, y + 4, "end", name, "fill='" + colour + "'");
}

}  // namespace

std::string plot(std::span<const Panel> panels) {
  const std::size_t width = kWidth * std::min<std::size_t>(panels.size(), 2);
  const std::size_t height = kHeight * ((panels.size() + 1) / 2);
  std::ostringstream svg;
  svg << "<svg xmlns='http://www.w3.org/2000/svg' role='img' width='" << width << "' viewBox='0 0 "
      << width << ' ' << height << "' font-family='sans-serif' font-size='12' fill='#333'>\n"
      << "<title>Error against bitrate for bearing and Opus</title>\n"
      << "<rect width='100%' height='100%' fill='#fff'/>\n";
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const Axes axes(panels[i]);
    svg << "<g transform='translate(" << i % 2 * kWidth << ' ' << i / 2 * kHeight << ")'>\n";
    label(svg, kLeft, 24, "start", panels[i].title, "font-size='14' font-weight='bold'");
    draw_grid(svg, axes, panels[i].bearing);
    draw_curve(svg, axes, panels[i].opus, "Opus, best family and order", kOpusColour, 0);
    draw_curve(svg, axes, panels[i].bearing, "bearing", kBearingColour, 1);
    svg << "</g>\n";
  }
  svg << "</svg>\n";
  return svg.str();
}

}  // namespace bearing::bench
