#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

struct _cairo;

namespace bearing {

using Colour = std::uint32_t;  // 0xRRGGBB

struct Box {
  double x, y, width, height;  // in pixels, from the top left
};

struct TextStyle {
  double size = 13;
  double align = 0;  // 0 starts at the point, 0.5 is centred on it and 1 ends at it
  Colour colour = 0x303030;
  bool upright = true;  // else it reads upwards
  bool halo = false;    // a dark edge, for text on a picture
};

// A white picture to draw on, with cairo.
class Canvas {
 public:
  Canvas(int width, int height);

  // Stretches rows of pixels over the box.
  void image(Box box, std::span<Colour> pixels, int columns);
  void line(double x0, double y0, double x1, double y1, Colour colour, double opacity = 1);
  void ring(double x, double y, double radius, Colour colour);
  void text(double x, double y, const std::string& words, TextStyle style = {});

  [[nodiscard]] std::string png() const;

 private:
  std::unique_ptr<_cairo, void (*)(_cairo*)> cairo_;
};

}  // namespace bearing
