/* Encodes a tone from the left, and exits with 0 if it comes back as long, and on the left. */
#include <bearing/bearing.h>
#include <math.h>
#include <stdio.h>

enum { kFrames = 24000 };

static int push(void* stream, const bearing_chunk* page) {
  return bearing_stream_push(stream, page->bytes, page->count) != (int64_t)page->count;
}

int main(void) {
  static float ambix[kFrames][4];
  static float ears[kFrames + 1][2];
  for (int i = 0; i < kFrames; ++i) ambix[i][0] = ambix[i][1] = 0.1f * sinf(0.4f * (float)i);

  bearing_stream* stream = NULL;
  bearing_encoder* encoder = NULL;
  const bearing_stream_settings pushed = {.size = sizeof pushed};
  bearing_encoder_settings settings = {
      .size = sizeof settings, .write = push, .channels = 4, .container = BEARING_CONTAINER_OGG};
  bearing_stream_open(&pushed, NULL, &stream);
  settings.user = stream;
  if (bearing_encoder_create(&settings, &encoder) != BEARING_OK ||
      bearing_encoder_write(encoder, ambix[0], sizeof ambix / sizeof(float)) != BEARING_OK ||
      bearing_encoder_finish(encoder) != BEARING_OK ||
      bearing_stream_next_link(stream) != BEARING_OK) {
    fprintf(stderr, "%s\n", bearing_last_error());
    return 1;
  }
  const int64_t frames = bearing_stream_read(stream, ears[0], sizeof ears / sizeof(float));
  bearing_encoder_destroy(encoder);
  bearing_stream_close(stream);

  float left = 0;
  float right = 0;
  for (int i = 0; i < kFrames; ++i) {
    left += ears[i][0] * ears[i][0];
    right += ears[i][1] * ears[i][1];
  }
  printf("bearing %s: %d frames, left %g, right %g\n", bearing_version(), (int)frames, left, right);
  return frames == kFrames && left > 4 * right ? 0 : 1;
}
