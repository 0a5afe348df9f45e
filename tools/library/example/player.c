/* Plays a .brg file for headphones, as raw floats on standard output:
 *
 *   player scene.brg [START_S [YAW_DEG]] | aplay -f FLOAT_LE -c 2 -r 48000
 */
#include <bearing/bearing.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t read_file(void* file, uint8_t* bytes, size_t count) {
  const size_t got = fread(bytes, 1, count, file);
  return ferror(file) ? BEARING_ERROR_IO : (int64_t)got;
}

static int seek_file(void* file, int64_t offset) { return fseek(file, (long)offset, SEEK_SET); }

static void warn(void* file, const bearing_warning* warning) {
  (void)file;
  fprintf(stderr, "warning: %s\n", warning->message);
}

/* Returns BEARING_END when all has been played. */
static int64_t play(bearing_stream* stream, double start_s, float yaw_deg) {
  enum { kChannels = 2, kSamples = 512 * kChannels };
  float samples[kSamples];

  /* A head tracker would do this from its own thread. */
  bearing_pose pose = {.size = sizeof pose};
  bearing_pose_turn(&pose, yaw_deg, 0, 0);
  bearing_set_pose(bearing_stream_controls(stream), &pose);

  int64_t result = bearing_stream_seek(stream, (int64_t)(start_s * BEARING_SAMPLE_RATE));
  while (result == BEARING_OK) {
    while ((result = bearing_stream_read(stream, samples, kSamples)) > 0) {
      fwrite(samples, kChannels * sizeof *samples, (size_t)result, stdout);
    }
    if (result == 0) result = bearing_stream_next_link(stream);
  }
  return result;
}

int main(int argc, char** argv) {
  if (argc < 2) {
    fprintf(stderr, "usage: player FILE [START_S [YAW_DEG]]\n");
    return 2;
  }
  FILE* file = fopen(argv[1], "rb");
  if (file == NULL || fseek(file, 0, SEEK_END) != 0) {
    perror(argv[1]);
    return 1;
  }
  const bearing_stream_settings settings = {.size = sizeof settings,
                                            .user = file,
                                            .read = read_file,
                                            .seek = seek_file,
                                            .length_bytes = ftell(file),
                                            .warn = warn};
  const double start_s = argc > 2 ? strtod(argv[2], NULL) : 0;
  const float yaw_deg = argc > 3 ? strtof(argv[3], NULL) : 0;

  bearing_stream* stream = NULL;
  int64_t result = bearing_stream_open(&settings, NULL, &stream);
  if (result == BEARING_OK) result = play(stream, start_s, yaw_deg);
  if (result < 0) fprintf(stderr, "%s: %s\n", argv[1], bearing_last_error());
  bearing_stream_close(stream);
  fclose(file);
  return result < 0;
}
