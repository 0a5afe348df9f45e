/* A program of release 1's time, which makes every call of its header. Each struct lies in junk,
 * padding included, and must be neither misread nor overrun. What it hears goes to standard output
 * as floats. */
#include <bearing/bearing.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                             \
  do {                                                               \
    if (!(condition)) {                                              \
      fprintf(stderr, "%s: %s\n", #condition, bearing_last_error()); \
      exit(1);                                                       \
    }                                                                \
  } while (0)
#define OK(call) CHECK((call) == BEARING_OK)
#define IN_JUNK(type, name) type* name = in_junk(sizeof(type))

enum { kJunk = 0xC7, kGuardBytes = 64, kFrames = 9600, kMostSamples = 16 * 1920 };

static struct {
  unsigned char* bytes;
  size_t size;
} structs[32];
static int struct_count;
static float samples[kMostSamples];

static void* in_junk(size_t size) {
  unsigned char* bytes = memset(malloc(size + kGuardBytes), kJunk, size + kGuardBytes);
  structs[struct_count].bytes = bytes;
  structs[struct_count++].size = size;
  return memcpy(bytes, &size, sizeof size);
}

static void say(float value) { fwrite(&value, sizeof value, 1, stdout); }

static void steer(bearing_controls* controls) {
  IN_JUNK(bearing_pose, pose);
  IN_JUNK(bearing_mix, mix);
  pose->position_m[0] = 0.5f;
  pose->position_m[1] = pose->position_m[2] = 0;
  mix->gain_db = -3;
  mix->balance = 0.25f;
  mix->source_distance_m = 3;
  OK(bearing_pose_turn(pose, 40, 10, -5));
  OK(bearing_set_pose(controls, pose));
  OK(bearing_set_mix(controls, mix));
}

static int64_t read_file(void* file, uint8_t* bytes, size_t count) {
  return (int64_t)fread(bytes, 1, count, file);
}
static int seek_file(void* file, int64_t offset) { return fseek(file, offset, SEEK_SET); }

static int truncations;
static void warn(void* user, const bearing_warning* warning) {
  (void)user;
  truncations +=
      warning->kind == BEARING_WARNING_TRUNCATED && strstr(warning->message, "truncated");
}

static void play_file(FILE* file) {
  IN_JUNK(bearing_output_settings, wanted);
  IN_JUNK(bearing_stream_settings, io);
  IN_JUNK(bearing_stream_info, info);
  IN_JUNK(bearing_format, format);
  IN_JUNK(bearing_band, band);
  bearing_output* output;
  bearing_stream* stream;
  const char *name, *value;
  int64_t frames;

  wanted->target = "5.1";
  wanted->sofa = NULL;
  OK(bearing_output_create(wanted, &output));
  CHECK(bearing_output_channel_mask(output) == 0x3F);
  fseek(file, 0, SEEK_END);
  io->user = file;
  io->read = read_file;
  io->seek = seek_file;
  io->length_bytes = ftell(file);
  io->push_capacity_bytes = 0;
  io->warn = NULL;
  OK(bearing_stream_open(io, output, &stream));
  bearing_output_destroy(output);
  OK(bearing_stream_next_link(stream));
  steer(bearing_stream_controls(stream));
  OK(bearing_stream_seek(stream, 20000));
  while ((frames = bearing_stream_read(stream, samples, 6 * 1000)) > 0) {
    fwrite(samples, sizeof(float), 6 * frames, stdout);
  }
  OK(bearing_stream_get_info(stream, info));
  CHECK(info->channels == 6 && info->input_rate == 44100 && info->link == 0 && info->links == 1);
  CHECK(info->duration_frames == 28800 && info->position == 28800 && info->block_position == 27360);
  OK(bearing_stream_get_format(stream, format));
  CHECK(format->version == 1 && format->order == 3 && format->full_order == 3);
  CHECK(!format->head_locked && format->transport_channels == 6 && format->block_frames == 1920);
  CHECK(format->pre_skip_frames == 1440 && format->delay_frames == 3360);
  OK(bearing_stream_get_band(stream, 5, band));
  CHECK(band->low_hz == 1200 && band->high_hz == 1600 && band->count > 0);
  say(band->azimuth_deg[0] / 180), say(band->elevation_deg[0] / 180), say(band->directness[0]);
  OK(bearing_stream_get_tag(stream, 0, &name, &value));
  CHECK(strcmp(name, "TITLE") == 0 && strcmp(value, "Room") == 0);
  CHECK(bearing_stream_next_link(stream) == BEARING_END);
  bearing_stream_close(stream);
}

static bearing_stream* pushed;
static bearing_decoder* decoder;
static int64_t decoded;

static int push_page(void* user, const bearing_chunk* page) {
  (void)user;
  return bearing_stream_push(pushed, page->bytes, page->count) != (int64_t)page->count;
}

static int play_packet(void* format, const bearing_chunk* packet) {
  if (!decoder) {
    CHECK(packet->key);
    OK(bearing_packet_get_format(packet->bytes, packet->count, format));
    OK(bearing_decoder_create(packet->bytes, packet->count, NULL, &decoder));
    steer(bearing_decoder_controls(decoder));
  }
  CHECK(!bearing_decoder_must_change(decoder, packet->bytes, packet->count));
  OK(bearing_decoder_send(decoder, packet->bytes, packet->count));
  CHECK(bearing_decoder_send(decoder, NULL, 0) == BEARING_AGAIN);
  decoded += bearing_decoder_read(decoder, samples, kMostSamples);
  CHECK(!packet->last || packet->end_position == kFrames + 720);
  return 0;
}

/* Noise from the left. A caller of this age gets the format that it knows. */
static void encode(bearing_container container, int finish) {
  static float ambix[kFrames][4];
  static const char* const tags[] = {"TITLE=Noise", NULL};
  IN_JUNK(bearing_encoder_settings, settings);
  IN_JUNK(bearing_format, format);
  bearing_encoder* encoder;
  const uint8_t* head;
  size_t count;

  for (int i = 0; i < kFrames; ++i) ambix[i][0] = ambix[i][1] = (float)(rand() % 201 - 100) / 500;
  settings->write = container == BEARING_CONTAINER_NONE ? play_packet : push_page;
  settings->user = format;
  settings->channels = 4;
  settings->array = NULL;
  settings->bitrate = 64000;
  settings->slots = 2;
  settings->low_delay = settings->cbr = settings->all_key = 1;
  settings->container = container;
  settings->tags = container == BEARING_CONTAINER_NONE ? NULL : tags;
  OK(bearing_encoder_create(settings, &encoder));
  OK(bearing_encoder_get_format(encoder, format));
  CHECK(format->version == 1 && format->transport_channels == 2 && format->block_frames == 960);
  OK(bearing_encoder_get_header(encoder, &head, &count));
  CHECK(count == 23 && memcmp(head, "OpusHead", 8) == 0);
  OK(bearing_encoder_write(encoder, ambix[0], 4 * kFrames));
  if (finish) OK(bearing_encoder_finish(encoder));
  bearing_encoder_destroy(encoder);
}

static void use_packets(void) {
  IN_JUNK(bearing_band, band);
  encode(BEARING_CONTAINER_NONE, 1);
  CHECK(decoded == kFrames + 960 && bearing_decoder_channels(decoder) == 2);
  OK(bearing_decoder_get_band(decoder, 6, band));
  CHECK(band->count > 0 && band->azimuth_deg[0] > 80 && band->azimuth_deg[0] < 100);
  OK(bearing_decoder_reset(decoder));
  CHECK(bearing_decoder_send(decoder, NULL, 0) == BEARING_CONCEALED);
  bearing_decoder_destroy(decoder);
}

static void go_live(void) {
  const bearing_stream_settings io = {.size = sizeof io, .warn = warn};
  OK(bearing_stream_open(&io, NULL, &pushed));
  CHECK(bearing_stream_next_link(pushed) == BEARING_AGAIN);
  encode(BEARING_CONTAINER_OGG_LIVE, 0);
  OK(bearing_stream_push_end(pushed));
  OK(bearing_stream_next_link(pushed));
  CHECK(bearing_stream_read(pushed, samples, kMostSamples) == kFrames - 720 && truncations == 1);
  CHECK(bearing_stream_seek(pushed, 0) == BEARING_ERROR_ARGUMENT && *bearing_last_error());
  bearing_stream_close(pushed);
}

int main(int argc, char** argv) {
  CHECK(argc == 2 && strncmp(bearing_version(), "1.", 2) == 0);
  play_file(fopen(argv[1], "rb"));
  use_packets();
  go_live();
  for (int i = 0; i < struct_count; ++i) {
    for (int at = 0; at < kGuardBytes; ++at) CHECK(structs[i].bytes[structs[i].size + at] == kJunk);
  }
  return 0;
}
