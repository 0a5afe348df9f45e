/* A program of release 2's time, which makes every call of its header and sets every field. Each
 * struct lies in junk, padding included, and must be neither misread nor overrun. What it hears of
 * the files goes to standard output as floats. */
#include <bearing/bearing.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                \
  do {                                                                                  \
    if (!(condition)) {                                                                 \
      fprintf(stderr, "line %d: %s: %s\n", __LINE__, #condition, bearing_last_error()); \
      exit(1);                                                                          \
    }                                                                                   \
  } while (0)
#define OK(call) CHECK((call) == BEARING_OK)
#define IN_JUNK(type, name) type* name = in_junk(sizeof(type))

enum { kJunk = 0xC7, kGuardBytes = 64, kFrames = 9600, kMostSamples = 2 * 48000 };

static struct {
  unsigned char* bytes;
  size_t size;
} structs[64];
static int struct_count;
static float samples[kMostSamples];

static void* in_junk(size_t size) {
  unsigned char* bytes = memset(malloc(size + kGuardBytes), kJunk, size + kGuardBytes);
  structs[struct_count].bytes = bytes;
  structs[struct_count++].size = size;
  return memcpy(bytes, &size, sizeof size);
}

static void steer(bearing_controls* controls) {
  static const float balance[BEARING_BANDS] = {0, 0.5f, -0.5f, 1, -1, 0.25f};
  static const bearing_cone cones[] = {{50, 0, 30, -12}, {-110, 25, 20, 6}};
  IN_JUNK(bearing_pose, pose);
  IN_JUNK(bearing_mix, mix);
  pose->position_m[0] = 0.5f;
  pose->position_m[1] = pose->position_m[2] = 0;
  mix->gain_db = -3;
  mix->balance = 0;
  mix->source_distance_m = 3;
  mix->band_balance = balance;
  mix->cones = cones;
  mix->cone_count = 2;
  OK(bearing_pose_turn(pose, 40, 10, -5));
  OK(bearing_set_pose(controls, pose));
  OK(bearing_set_mix(controls, mix));
}

static int64_t read_file(void* file, uint8_t* bytes, size_t count) {
  return (int64_t)fread(bytes, 1, count, file);
}
static int seek_file(void* file, int64_t offset) { return fseek(file, offset, SEEK_SET); }

/* For the bytes of a head, or else for those of a layout of two loudspeakers. */
static bearing_stream* open_file(const char* path, const char* head_path) {
  static const char layout[] = "azimuth,elevation\n40,0\n-70,10\n";
  static uint8_t head[1 << 16];
  IN_JUNK(bearing_output_settings, wanted);
  IN_JUNK(bearing_stream_settings, io);
  bearing_output* output;
  bearing_stream* stream;

  wanted->target = wanted->sofa = NULL;
  wanted->head = head_path ? head : NULL;
  wanted->head_bytes = head_path ? fread(head, 1, sizeof head, fopen(head_path, "rb")) : 0;
  wanted->layout = head_path ? NULL : layout;
  wanted->layout_bytes = head_path ? 0 : strlen(layout);
  OK(bearing_output_create(wanted, &output));
  CHECK(*bearing_last_warnings() == 0);
  CHECK(head_path || bearing_output_channel_mask(output) == 0);
  io->user = fopen(path, "rb");
  fseek(io->user, 0, SEEK_END);
  io->read = read_file;
  io->seek = seek_file;
  io->length_bytes = ftell(io->user);
  io->push_capacity_bytes = 0;
  io->warn = NULL;
  OK(bearing_stream_open(io, output, &stream));
  bearing_output_destroy(output);
  return stream;
}

static void play_link(bearing_stream* stream, const char* title) {
  const char *name, *value;
  int64_t frames;
  OK(bearing_stream_get_tag(stream, 0, &name, &value));
  CHECK(strcmp(name, "TITLE") == 0 && strcmp(value, title) == 0);
  while ((frames = bearing_stream_read(stream, samples, 2 * 1000)) > 0) {
    fwrite(samples, sizeof(float), 2 * frames, stdout);
  }
}

static void play_mix(void) {
  IN_JUNK(bearing_stream_info, info);
  IN_JUNK(bearing_format, format);
  IN_JUNK(bearing_band, band);
  bearing_stream* stream = open_file("mix.opus", "own.head");
  OK(bearing_stream_next_link(stream));
  steer(bearing_stream_controls(stream));
  OK(bearing_stream_seek(stream, 20000));
  play_link(stream, "Room");
  OK(bearing_stream_get_info(stream, info));
  CHECK(info->channels == 2 && info->input_rate == 44100 && info->link == 0 && info->links == 1);
  CHECK(info->duration_frames == 28800 && info->position == 28800 && info->block_position == 27360);
  OK(bearing_stream_get_format(stream, format));
  CHECK(format->version == 2 && format->order == 3 && format->full_order == 3 && format->stereo);
  CHECK(!format->head_locked && format->transport_channels == 6 && format->block_frames == 1920);
  CHECK(format->pre_skip_frames == 1440 && format->delay_frames == 3360);
  CHECK(format->lag_frames == 840);
  OK(bearing_stream_get_band(stream, 5, band));
  CHECK(band->low_hz == 1200 && band->high_hz == 1600 && band->count > 0);
  CHECK(bearing_stream_next_link(stream) == BEARING_END);
  bearing_stream_close(stream);
}

static void play_chain(void) {
  static const char* const titles[] = {"One", "Two", "Three"};
  IN_JUNK(bearing_stream_info, info);
  bearing_stream* stream = open_file("chain.opus", NULL);
  for (int link = 0; link < 3; ++link) {
    OK(bearing_stream_next_link(stream));
    OK(bearing_stream_get_info(stream, info));
    CHECK(info->link == link && info->links == 3 && info->position == 12000 * link);
    play_link(stream, titles[link]);
  }
  bearing_stream_close(stream);
}

/* Noise from the left, as AmbiX or as FuMa. */
static float noise[kFrames][4];

static bearing_encoder_settings* settings_for(int (*write)(void*, const bearing_chunk*)) {
  IN_JUNK(bearing_encoder_settings, settings);
  settings->write = write;
  settings->user = NULL;
  settings->channels = 4;
  settings->array = NULL;
  settings->bitrate = settings->slots = 0;
  settings->low_delay = settings->cbr = settings->all_key = 0;
  settings->container = BEARING_CONTAINER_NONE;
  settings->tags = NULL;
  settings->rate_hz = settings->threads = 0;
  settings->convention = BEARING_CONVENTION_AMBIX;
  settings->analysis = BEARING_ANALYSIS_GREEDY;
  settings->format_version = settings->stereo = settings->constant_quality = 0;
  settings->quality = 0;
  return settings;
}

/* A caller of this age gets the newest format that it knows. */
static const bearing_format* encode(const bearing_encoder_settings* settings) {
  const int fuma = settings->convention == BEARING_CONVENTION_FUMA;
  IN_JUNK(bearing_format, format);
  bearing_encoder* encoder;
  const uint8_t* head;
  size_t count;

  memset(noise, 0, sizeof noise);
  for (int i = 0; i < kFrames; ++i) {
    noise[i][fuma ? 2 : 1] = (float)(rand() % 201 - 100) / 500;
    noise[i][0] = fuma ? 0.7071f * noise[i][2] : noise[i][1];
  }
  OK(bearing_encoder_create(settings, &encoder));
  OK(bearing_encoder_get_format(encoder, format));
  CHECK(format->version == (settings->format_version == 1 ? 1 : 2));
  CHECK(format->stereo == settings->stereo && format->order == 1);
  CHECK(format->block_frames == (settings->low_delay ? 960 : 1920));
  OK(bearing_encoder_get_header(encoder, &head, &count));
  CHECK(count >= 19 && memcmp(head, "OpusHead", 8) == 0);
  OK(bearing_encoder_write(encoder, noise[0], 4 * kFrames));
  OK(bearing_encoder_finish(encoder));
  bearing_encoder_destroy(encoder);
  return format;
}

static bearing_decoder* decoder;
static int64_t decoded, end_position;

static int play_packet(void* format, const bearing_chunk* packet) {
  if (!decoder) OK(bearing_decoder_create(packet->bytes, packet->count, NULL, &decoder));
  CHECK(packet->key && !bearing_decoder_must_change(decoder, packet->bytes, packet->count));
  OK(bearing_packet_get_format(packet->bytes, packet->count, format));
  OK(bearing_decoder_send(decoder, packet->bytes, packet->count));
  decoded += bearing_decoder_read(decoder, samples, kMostSamples);
  if (packet->last) end_position = packet->end_position;
  return 0;
}

static void use_packets(void) {
  IN_JUNK(bearing_format, format);
  IN_JUNK(bearing_band, band);
  bearing_encoder_settings* settings = settings_for(play_packet);
  settings->user = format;
  settings->bitrate = 128000;
  settings->slots = 2;
  settings->low_delay = settings->cbr = settings->all_key = settings->stereo = 1;
  settings->analysis = BEARING_ANALYSIS_MUSIC;
  settings->threads = 2;
  encode(settings);
  CHECK(format->version == 2 && format->stereo && bearing_decoder_channels(decoder) == 2);
  CHECK(end_position == kFrames + format->pre_skip_frames - format->lag_frames);
  OK(bearing_decoder_get_band(decoder, 6, band));
  CHECK(band->low_hz == 1600 && band->count <= BEARING_MAX_SOURCES);

  /* One NULL packet flushes what lags. */
  steer(bearing_decoder_controls(decoder));
  CHECK(bearing_decoder_send(decoder, NULL, 0) == BEARING_CONCEALED);
  decoded += bearing_decoder_read(decoder, samples, kMostSamples);
  CHECK(decoded >= kFrames + format->pre_skip_frames);
  OK(bearing_decoder_reset(decoder));
  bearing_decoder_destroy(decoder);
}

static int push_page(void* stream, const bearing_chunk* page) {
  return bearing_stream_push(stream, page->bytes, page->count) != (int64_t)page->count;
}

/* Encodes to Ogg, and gives the frames that a stream makes of the pages. */
static int64_t use_pages(bearing_encoder_settings* settings) {
  const bearing_stream_settings io = {.size = sizeof io};
  IN_JUNK(bearing_format, format);
  bearing_stream* stream;
  int64_t frames;
  double left = 0, right = 0;

  OK(bearing_stream_open(&io, NULL, &stream));
  settings->user = stream;
  settings->container = BEARING_CONTAINER_OGG;
  const int version = encode(settings)->version;
  OK(bearing_stream_push_end(stream));
  OK(bearing_stream_next_link(stream));
  OK(bearing_stream_get_format(stream, format));
  CHECK(format->version == version && format->stereo == settings->stereo);
  frames = bearing_stream_read(stream, samples, kMostSamples);
  for (int64_t i = 0; i < frames; ++i) {
    left += samples[2 * i] * samples[2 * i];
    right += samples[2 * i + 1] * samples[2 * i + 1];
  }
  CHECK(left > 2 * right);
  bearing_stream_close(stream);
  return frames;
}

int main(void) {
  bearing_encoder_settings* settings = settings_for(push_page);
  CHECK(strncmp(bearing_version(), "1.", 2) == 0);
  play_mix();
  play_chain();
  use_packets();
  CHECK(use_pages(settings) == kFrames);
  settings->format_version = 1;
  settings->convention = BEARING_CONVENTION_FUMA;
  CHECK(use_pages(settings) == kFrames);
  settings->format_version = 2;
  settings->stereo = settings->constant_quality = 1;
  settings->quality = 4;
  settings->rate_hz = 24000;
  CHECK(use_pages(settings) == 2 * kFrames);
  for (int i = 0; i < struct_count; ++i) {
    for (int at = 0; at < kGuardBytes; ++at) CHECK(structs[i].bytes[structs[i].size + at] == kJunk);
  }
  return 0;
}
