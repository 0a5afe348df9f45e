#include "tools/cli/map/canvas.h"

#include <cairo.h>

#include <numbers>

#include "codec/base/error.h"
#include "tools/system/output_file.h"
#include "tools/system/shared_library.h"
#include "tools/text/text.h"

#define CAIRO(name) BEARING_SHARED(BEARING_CAIRO_NAME, cairo_##name)

namespace bearing {
namespace {

using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

cairo_t* new_picture(int width, int height) {
  const Surface surface(CAIRO(image_surface_create)(CAIRO_FORMAT_RGB24, width, height),
                        CAIRO(surface_destroy));
  return CAIRO(create)(surface.get());
}

void set_colour(cairo_t* cairo, Colour colour, double opacity = 1) {
  const auto part = [&](int shift) { return (colour >> shift & 0xFF) / 255.0; };
  CAIRO(set_source_rgba)(cairo, part(16), part(8), part(0), opacity);
}

// PNG's tEXt, which Cairo does not write.
std::string text_chunk(const std::string& keyword, std::string_view text) {
  const auto word = [](std::size_t value) {
    return std::string{static_cast<char>(value >> 24), static_cast<char>(value >> 16),
                       static_cast<char>(value >> 8), static_cast<char>(value)};
  };
  const std::string chunk = "tEXt" + keyword + '\0' + std::string(text);
  std::uint32_t crc = ~0U;
  for (const unsigned char byte : chunk) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc % 2 * 0xEDB88320);
  }
  return word(chunk.size() - 4) + chunk + word(~crc);
}

}  // namespace

Canvas::Canvas(int width, int height) : cairo_(new_picture(width, height), CAIRO(destroy)) {
  set_colour(cairo_.get(), 0xFFFFFF);
  CAIRO(paint)(cairo_.get());
  CAIRO(set_line_width)(cairo_.get(), 1);
}

void Canvas::image(Box box, std::span<Colour> pixels, int columns) {
  if (pixels.empty()) return;
  cairo_t* cairo = cairo_.get();
  const int rows = static_cast<int>(pixels.size()) / columns;
  const Surface source(CAIRO(image_surface_create_for_data)(
                           reinterpret_cast<unsigned char*>(pixels.data()), CAIRO_FORMAT_RGB24,
                           columns, rows, columns * sizeof(Colour)),
                       CAIRO(surface_destroy));
  CAIRO(save)(cairo);
  CAIRO(translate)(cairo, box.x, box.y);
  CAIRO(scale)(cairo, box.width / columns, box.height / rows);
  CAIRO(set_source_surface)(cairo, source.get(), 0, 0);
  CAIRO(pattern_set_extend)(CAIRO(get_source)(cairo), CAIRO_EXTEND_PAD);
  CAIRO(rectangle)(cairo, 0, 0, columns, rows);
  CAIRO(fill)(cairo);
  CAIRO(restore)(cairo);
}

void Canvas::line(double x0, double y0, double x1, double y1, Colour colour, double opacity) {
  set_colour(cairo_.get(), colour, opacity);
  CAIRO(move_to)(cairo_.get(), x0, y0);
  CAIRO(line_to)(cairo_.get(), x1, y1);
  CAIRO(stroke)(cairo_.get());
}

void Canvas::ring(double x, double y, double radius, Colour colour) {
  set_colour(cairo_.get(), colour);
  CAIRO(new_path)(cairo_.get());
  CAIRO(arc)(cairo_.get(), x, y, radius, 0, 2 * std::numbers::pi);
  CAIRO(stroke)(cairo_.get());
}

void Canvas::text(double x, double y, const std::string& words, TextStyle style) {
  cairo_t* cairo = cairo_.get();
  const std::string shown = printable(words);  // cairo takes only valid UTF-8
  CAIRO(save)(cairo);
  CAIRO(set_font_size)(cairo, style.size);
  cairo_text_extents_t extents;
  CAIRO(text_extents)(cairo, shown.c_str(), &extents);
  CAIRO(translate)(cairo, x, y);
  if (!style.upright) CAIRO(rotate)(cairo, -std::numbers::pi / 2);
  const double start = -style.align * extents.x_advance, baseline = 0.36 * style.size;
  CAIRO(move_to)(cairo, start, baseline);
  if (style.halo) {
    CAIRO(text_path)(cairo, shown.c_str());
    set_colour(cairo, 0, 0.7);
    CAIRO(set_line_width)(cairo, 3.5);
    CAIRO(set_line_join)(cairo, CAIRO_LINE_JOIN_ROUND);
    CAIRO(stroke)(cairo);
    CAIRO(move_to)(cairo, start, baseline);
  }
  set_colour(cairo, style.colour);
  CAIRO(show_text)(cairo, shown.c_str());
  CAIRO(restore)(cairo);
}

std::string Canvas::png() const {
  std::string bytes;
  const auto append = [](void* out, const unsigned char* data, unsigned size) {
    static_cast<std::string*>(out)->append(data, data + size);
    return CAIRO_STATUS_SUCCESS;
  };
  cairo_status_t status = CAIRO(status)(cairo_.get());
  if (status == CAIRO_STATUS_SUCCESS) {
    status = CAIRO(surface_write_to_png_stream)(CAIRO(get_target)(cairo_.get()), append, &bytes);
  }
  if (status != CAIRO_STATUS_SUCCESS) {
    throw Error(std::string("cannot draw the picture: ") + CAIRO(status_to_string)(status));
  }
  constexpr std::size_t kHeaderBytes = 33;  // the signature and IHDR
  return bytes.insert(kHeaderBytes, text_chunk("Comment", kOwnMark));
}

}  // namespace bearing
