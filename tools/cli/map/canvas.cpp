#include "tools/cli/map/canvas.h"

#include <cairo.h>

#include <numbers>

#include "codec/base/error.h"
#include "tools/io/text.h"

namespace bearing {
namespace {

using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

cairo_t* new_picture(int width, int height) {
  const Surface surface(cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height),
                        cairo_surface_destroy);
  return cairo_create(surface.get());
}

void set_colour(cairo_t* cairo, Colour colour, double opacity = 1) {
  const auto part = [&](int shift) { return (colour >> shift & 0xFF) / 255.0; };
  cairo_set_source_rgba(cairo, part(16), part(8), part(0), opacity);
}

}  // namespace

Canvas::Canvas(int width, int height) : cairo_(new_picture(width, height), cairo_destroy) {
  set_colour(cairo_.get(), 0xFFFFFF);
  cairo_paint(cairo_.get());
  cairo_set_line_width(cairo_.get(), 1);
}

void Canvas::image(Box box, std::span<Colour> pixels, int columns) {
  if (pixels.empty()) return;
  cairo_t* cairo = cairo_.get();
  const int rows = static_cast<int>(pixels.size()) / columns;
  const Surface source(cairo_image_surface_create_for_data(
                           reinterpret_cast<unsigned char*>(pixels.data()), CAIRO_FORMAT_RGB24,
                           columns, rows, columns * sizeof(Colour)),
                       cairo_surface_destroy);
  cairo_save(cairo);
  cairo_translate(cairo, box.x, box.y);
  cairo_scale(cairo, box.width / columns, box.height / rows);
  cairo_set_source_surface(cairo, source.get(), 0, 0);
  cairo_pattern_set_extend(cairo_get_source(cairo), CAIRO_EXTEND_PAD);
  cairo_rectangle(cairo, 0, 0, columns, rows);
  cairo_fill(cairo);
  cairo_restore(cairo);
}

void Canvas::line(double x0, double y0, double x1, double y1, Colour colour, double opacity) {
  set_colour(cairo_.get(), colour, opacity);
  cairo_move_to(cairo_.get(), x0, y0);
  cairo_line_to(cairo_.get(), x1, y1);
  cairo_stroke(cairo_.get());
}

void Canvas::ring(double x, double y, double radius, Colour colour) {
  set_colour(cairo_.get(), colour);
  cairo_new_path(cairo_.get());
  cairo_arc(cairo_.get(), x, y, radius, 0, 2 * std::numbers::pi);
  cairo_stroke(cairo_.get());
}

void Canvas::text(double x, double y, const std::string& words, TextStyle style) {
  cairo_t* cairo = cairo_.get();
  const std::string shown = printable(words);  // cairo takes only valid UTF-8
  cairo_save(cairo);
  cairo_set_font_size(cairo, style.size);
  cairo_text_extents_t extents;
  cairo_text_extents(cairo, shown.c_str(), &extents);
  cairo_translate(cairo, x, y);
  if (!style.upright) cairo_rotate(cairo, -std::numbers::pi / 2);
  const double start = -style.align * extents.x_advance, baseline = 0.36 * style.size;
  cairo_move_to(cairo, start, baseline);
  if (style.halo) {
    cairo_text_path(cairo, shown.c_str());
    set_colour(cairo, 0, 0.7);
    cairo_set_line_width(cairo, 3.5);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(cairo);
    cairo_move_to(cairo, start, baseline);
  }
  set_colour(cairo, style.colour);
  cairo_show_text(cairo, shown.c_str());
  cairo_restore(cairo);
}

std::string Canvas::png() const {
  std::string bytes;
  const auto append = [](void* out, const unsigned char* data, unsigned size) {
    static_cast<std::string*>(out)->append(data, data + size);
    return CAIRO_STATUS_SUCCESS;
  };
  cairo_status_t status = cairo_status(cairo_.get());
  if (status == CAIRO_STATUS_SUCCESS) {
    status = cairo_surface_write_to_png_stream(cairo_get_target(cairo_.get()), append, &bytes);
  }
  if (status != CAIRO_STATUS_SUCCESS) {
    throw Error(std::string("cannot draw the picture: ") + cairo_status_to_string(status));
  }
  return bytes;
}

}  // namespace bearing
