/* bearing, a spatial audio codec.
 *
 * Audio is interleaved 32-bit float at 48 kHz; only an encoder and bearing_compare() take other
 * rates. A frame is one sample of each channel, and positions and lengths count frames at 48 kHz.
 * Axes: x front, y left, z up. Text is UTF-8.
 *
 * Ownership  What a _create or _open call makes, the matching _destroy or _close call frees; those
 *            accept NULL. Nothing passed to a call is kept after it, unless the call says so.
 * Threads    Objects are independent. One object is used by one thread at a time, unless a call
 *            says otherwise.
 * Real time  A call marked "real time" does not allocate, lock or do I/O of its own, as long as it
 *            returns no error.
 * Structs    Each opens with `size`. Set it to sizeof the struct, and zero the rest: zero is always
 *            the default. Later versions add fields only beyond the old `size`, and with no padding
 *            between or after them, since a caller may have left junk in padding. A field named
 *            `padding` stands where an earlier version had some, and is never read.
 * Results    Any call may give BEARING_ERROR_ARGUMENT, and any that is not real time
 *            BEARING_ERROR_MEMORY. The other results are named with each call.
 * SOFA       The library starts no process, so a SOFA file, as a head or an array, is parsed in
 *            yours, by libmysofa or libhdf5. A damaged or hostile file can make those crash, hang
 *            or corrupt memory. Do not pass one from a stranger: convert it with `bearing head`,
 *            which parses it in a process of its own, and pass the head file.
 *
 * libbearing-decoder has all of this but the bearing_encoder calls and bearing_compare(). */
#ifndef BEARING_BEARING_H
#define BEARING_BEARING_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Only the library's own build may define this. A caller needs no macro, even to link statically.
 */
#if !defined(BEARING_API) && defined(__GNUC__) && !defined(_WIN32)
#define BEARING_API __attribute__((visibility("default")))
#elif !defined(BEARING_API)
#define BEARING_API
#endif

#define BEARING_SAMPLE_RATE 48000
#define BEARING_BANDS 14
#define BEARING_MAX_SOURCES 16
#define BEARING_MAX_CONES 8

typedef enum bearing_result {
  BEARING_OK = 0,
  BEARING_CONCEALED = 1,       /* the packet was unusable, and a stand-in has been made */
  BEARING_END = 2,             /* there are no more links, or tags */
  BEARING_AGAIN = -1,          /* not now: push, send or read something first */
  BEARING_ERROR_ARGUMENT = -2, /* a NULL, a wrong `size`, a setting that cannot be used */
  BEARING_ERROR_STREAM = -3,   /* the bytes are not a bearing stream */
  BEARING_ERROR_IO = -4,       /* a callback failed */
  BEARING_ERROR_MEMORY = -5,
  BEARING_ERROR_VERSION = -6 /* the stream is of a later format version */
} bearing_result;

/* The library's version, such as "1.1.0". */
BEARING_API const char* bearing_version(void);

/* One line on the calling thread's last BEARING_ERROR_*. Valid until its next. */
BEARING_API const char* bearing_last_error(void);

/* What the calling thread's last bearing_output_create(), bearing_encoder_create() or
 * bearing_compare() passed over or had to guess in a head, a layout or an array, or warns of in the
 * settings: a line for each, or "". Valid until its next. */
BEARING_API const char* bearing_last_warnings(void);

/* What stays the same throughout a link: one encoder's run of packets. */
typedef struct bearing_format {
  size_t size;
  int version;            /* of the bitstream */
  int order;              /* of the scene */
  int full_order;         /* above it the scene is horizontal only */
  int head_locked;        /* whether a stereo pair comes with the scene */
  int transport_channels; /* with the head-locked pair; from version 3 it may change in a link */
  int block_frames;       /* in each packet */
  int pre_skip_frames;    /* what a decoder puts out before the first frame of the input */
  int delay_frames;       /* the longest wait between the encoder's input and a decoder's output */
  int lag_frames; /* by which a decoder's output is later than the container's positions say */
  int stereo;     /* whether it has a stereo mix for other Opus players */
} bearing_format;

/* The directions in one frequency band of one block. */
typedef struct bearing_band {
  size_t size;
  float low_hz, high_hz;
  int count;                                /* of sources */
  float azimuth_deg[BEARING_MAX_SOURCES];   /* positive to the left */
  float elevation_deg[BEARING_MAX_SOURCES]; /* positive upwards */
  float directness[BEARING_MAX_SOURCES];    /* from 0, ambience, to 1, a plane wave */
  int padding;
} bearing_band;

/* ---- Outputs: what a scene is rendered to ---------------------------------------------------- */

typedef struct bearing_output bearing_output;

typedef struct bearing_output_settings {
  size_t size;
  const char* target; /* as for `bearing decode --to`: "binaural" (default), "ambix:3", "5.1"... */
  const char* sofa;   /* the path of the head for "binaural"; by default the built-in KEMAR */

  /* In place of a path, the bytes of a file: SOFA or a head file for "binaural", and a loudspeaker
   * layout for "layout", which is then the default, or for "pressure". */
  const void* head;
  size_t head_bytes;
  const void* layout;
  size_t layout_bytes;
} bearing_output_settings;

/* Reads the files that the settings name; `settings` may be NULL. An output never changes, so any
 * number of decoders on any threads may share it. It may be destroyed before them. */
BEARING_API bearing_result bearing_output_create(const bearing_output_settings* settings,
                                                 bearing_output** output);
BEARING_API void bearing_output_destroy(bearing_output* output);

/* The loudspeakers of the channels, as in a WAV file; 0 if they have no standard names. */
BEARING_API uint32_t bearing_output_channel_mask(const bearing_output* output);

/* ---- Controls: what a listener changes during playback --------------------------------------- */

/* Belongs to a decoder or a stream. One thread may set the pose, and one the mix, while another
 * decodes. A change fades in, and is complete within the next 20 ms that are read. */
typedef struct bearing_controls bearing_controls;

typedef struct bearing_pose {
  size_t size;
  float orientation[4]; /* of the head: a quaternion w, x, y, z of any length */
  float position_m[3];
  int padding;
} bearing_pose;

/* Lifts or lowers the sound from around a direction of the scene, and fades out over 15 degrees
 * beyond its radius. It is an element of an array, so it has no `size` and never grows. */
typedef struct bearing_cone {
  float azimuth_deg, elevation_deg;
  float radius_deg; /* from 0 to 180 */
  float gain_db;    /* up to 40; -INFINITY mutes */
} bearing_cone;

typedef struct bearing_mix {
  size_t size;
  float gain_db;
  float balance;           /* from -1, only the ambience, to 1, only the sources */
  float source_distance_m; /* where a listener who moves finds the sound; default 2 */
  int padding;
  const float* band_balance; /* BEARING_BANDS values, in place of `balance` */
  const bearing_cone* cones;
  size_t cone_count; /* up to BEARING_MAX_CONES */
} bearing_mix;

/* Sets the orientation: the head turns left by `yaw_deg`, then lifts its nose by `pitch_deg`, then
 * lowers its right ear by `roll_deg`. Real time. */
BEARING_API bearing_result bearing_pose_turn(bearing_pose* pose, float yaw_deg, float pitch_deg,
                                             float roll_deg);

/* Real time. */
BEARING_API bearing_result bearing_set_pose(bearing_controls* controls, const bearing_pose* pose);
BEARING_API bearing_result bearing_set_mix(bearing_controls* controls, const bearing_mix* mix);

/* ---- Stream level: Ogg in, audio out -----------------------------------------------------------
 *
 * A stream is a chain of links, which may differ in their channels. No read crosses between two:
 *
 *   while (bearing_stream_next_link(stream) == BEARING_OK)
 *     while ((frames = bearing_stream_read(stream, samples, count)) > 0) ...
 */

typedef struct bearing_stream bearing_stream;

typedef enum bearing_warning_kind {
  BEARING_WARNING_LOST,        /* pages are missing or damaged; `frames` are concealed */
  BEARING_WARNING_BAD_PACKET,  /* the first of a run of packets that are concealed */
  BEARING_WARNING_JUMP,        /* the position moves by `frames`, which are not filled in */
  BEARING_WARNING_TRUNCATED,   /* a link has no last page */
  BEARING_WARNING_NO_HEADERS,  /* a link is joined without its tags and input rate */
  BEARING_WARNING_FOREIGN_LINK /* a link that cannot be played is left out */
} bearing_warning_kind;

typedef struct bearing_warning {
  size_t size;
  bearing_warning_kind kind;
  int64_t position;
  int64_t frames;
  const char* message; /* one line, with the time; valid during the callback */
} bearing_warning;

/* The callbacks and `user` are kept. They run on the thread that calls the stream. */
typedef struct bearing_stream_settings {
  size_t size;
  void* user;

  /* Reads up to `count` bytes. Returns how many, 0 at the end, BEARING_AGAIN if there are none yet
   * (only without `seek`), or BEARING_ERROR_IO. Without it, bytes come by bearing_stream_push(). */
  int64_t (*read)(void* user, uint8_t* bytes, size_t count);

  /* Optional. Moves to a byte offset from the start, and returns 0 on success. */
  int (*seek)(void* user, int64_t offset);
  int64_t length_bytes; /* needed with `seek` */

  size_t push_capacity_bytes; /* default 256 KiB */

  /* Optional. Hears of faults that do not stop playback. */
  void (*warn)(void* user, const bearing_warning* warning);
} bearing_stream_settings;

typedef struct bearing_stream_info {
  size_t size;
  int channels;            /* that a read gives, in this link */
  int input_rate;          /* of the recording before it was resampled; only a note */
  int link;                /* from 0 */
  int links;               /* -1 if the stream cannot seek */
  int64_t duration_frames; /* of all links; -1 if the stream cannot seek */
  int64_t position;        /* of the next frame to be read */
  int64_t block_position;  /* where the block of the last frame that was read begins */
} bearing_stream_info;

/* `output` may be NULL for the default. A stream that can seek is searched for its links here.
 * BEARING_OK, BEARING_ERROR_STREAM, BEARING_ERROR_VERSION or BEARING_ERROR_IO. */
BEARING_API bearing_result bearing_stream_open(const bearing_stream_settings* settings,
                                               const bearing_output* output,
                                               bearing_stream** stream);
BEARING_API void bearing_stream_close(bearing_stream* stream);

/* Queues bytes, and returns how many there was room for. They may start anywhere in a live stream.
 * One thread may push, and at last say that no more will come, while another reads. Real time. */
BEARING_API int64_t bearing_stream_push(bearing_stream* stream, const uint8_t* bytes, size_t count);
BEARING_API bearing_result bearing_stream_push_end(bearing_stream* stream);

/* Sets up for the first link, or leaves this one for the next. BEARING_OK, BEARING_END,
 * BEARING_AGAIN if more bytes are needed, or an error as for bearing_stream_open(). */
BEARING_API bearing_result bearing_stream_next_link(bearing_stream* stream);

/* Writes as many whole frames as fit in `count` samples, without pre-skip and end trim. Returns the
 * frames, 0 at the end of the link, BEARING_AGAIN if more bytes are needed, or BEARING_ERROR_IO.
 * Real time, as far as the callbacks are. */
BEARING_API int64_t bearing_stream_read(bearing_stream* stream, float* samples, size_t count);

/* The next read starts exactly at `position`, from 0 to the duration, in the link that holds it.
 * BEARING_OK or BEARING_ERROR_IO; BEARING_ERROR_ARGUMENT leaves the stream where it was. */
BEARING_API bearing_result bearing_stream_seek(bearing_stream* stream, int64_t position);

/* These describe the present link: BEARING_OK, or BEARING_AGAIN before the first. The band is that
 * of the block of the last frame that was read. Real time. */
BEARING_API bearing_result bearing_stream_get_info(const bearing_stream* stream,
                                                   bearing_stream_info* info);
BEARING_API bearing_result bearing_stream_get_format(const bearing_stream* stream,
                                                     bearing_format* format);
BEARING_API bearing_result bearing_stream_get_band(const bearing_stream* stream, int index,
                                                   bearing_band* band);

/* A tag of the present link, its name in upper case. Both texts last until the link changes.
 * BEARING_OK, BEARING_END if `index` is past the last tag, or BEARING_AGAIN. Real time. */
BEARING_API bearing_result bearing_stream_get_tag(const bearing_stream* stream, size_t index,
                                                  const char** name, const char** value);

BEARING_API bearing_controls* bearing_stream_controls(bearing_stream* stream);

/* ---- Packet level: any container or network -------------------------------------------------- */

typedef struct bearing_decoder bearing_decoder;

/* BEARING_OK and the format for a key packet, BEARING_AGAIN for any other bearing packet,
 * BEARING_ERROR_STREAM for plain Opus or junk, or BEARING_ERROR_VERSION. Real time. */
BEARING_API bearing_result bearing_packet_get_format(const uint8_t* packet, size_t size,
                                                     bearing_format* format);

/* Sets up for the link of a key packet, which is not yet decoded. `output` may be NULL for the
 * default. Results as for bearing_packet_get_format(). */
BEARING_API bearing_result bearing_decoder_create(const uint8_t* packet, size_t size,
                                                  const bearing_output* output,
                                                  bearing_decoder** decoder);
BEARING_API void bearing_decoder_destroy(bearing_decoder* decoder);

/* The channels that a read gives. Real time. */
BEARING_API int bearing_decoder_channels(const bearing_decoder* decoder);

/* 1 if the packet is a key packet of a link that needs a new decoder, or else 0. Not all that can
 * differ between links shows in bearing_format. A change of rate in version 3 needs none. Real
 * time. */
BEARING_API int bearing_decoder_must_change(const bearing_decoder* decoder, const uint8_t* packet,
                                            size_t size);

/* Makes one block ready to be read. A NULL packet is a lost one. BEARING_OK; BEARING_CONCEALED,
 * also while the directions wait for a key packet; or BEARING_AGAIN, with the packet not taken,
 * until the last block has been read. Real time. */
BEARING_API bearing_result bearing_decoder_send(bearing_decoder* decoder, const uint8_t* packet,
                                                size_t size);

/* Writes as many whole frames of the block as fit in `count` samples, and returns the frames. The
 * caller drops a link's pre-skip, and what lies past its last packet's end position; a
 * bearing_timeline says which frames those are. Real time. */
BEARING_API int64_t bearing_decoder_read(bearing_decoder* decoder, float* samples, size_t count);

/* Forgets all packets, for a seek. Go on from a key packet at least 320 ms before the first frame
 * that is to be heard. Real time. */
BEARING_API bearing_result bearing_decoder_reset(bearing_decoder* decoder);

/* A band of the last block that was sent. Real time. */
BEARING_API bearing_result bearing_decoder_get_band(const bearing_decoder* decoder, int index,
                                                    bearing_band* band);

BEARING_API bearing_controls* bearing_decoder_controls(bearing_decoder* decoder);

/* ---- Timeline: which frames of which packets are heard ---------------------------------------
 *
 * For the packet level, it does what a stream does by itself: pre-skip, loss, end trim and the
 * flushing of `lag_frames`. Times count frames on the container's clock. All calls but the first
 * two are real time.
 *
 *   bearing_timeline_add(timeline, time, 1);
 *   while (bearing_timeline_next(timeline, &block) == BEARING_OK) {
 *     bearing_decoder_send(decoder, block.lost ? NULL : packet, size);
 *     ...
 */

typedef struct bearing_timeline bearing_timeline;

/* Of the block that a decoder gives next, `skip` frames are dropped and `frames` are heard. */
typedef struct bearing_block {
  size_t size;
  int64_t time; /* of its first frame, dropped or not */
  int skip, frames;
  int lost;    /* it has no packet, so send NULL */
  int flushes; /* it is lost only in that it follows the last packet */
} bearing_block;

BEARING_API bearing_result bearing_timeline_create(bearing_timeline** timeline);
BEARING_API void bearing_timeline_destroy(bearing_timeline* timeline);

/* Starts a link, or starts again after a seek. The first packet begins at the time `first_packet`,
 * and nothing before `first_heard` is heard: in a whole link, that is later by the pre-skip of the
 * OpusHead. */
BEARING_API bearing_result bearing_timeline_start(bearing_timeline* timeline,
                                                  const bearing_format* format,
                                                  int64_t first_packet, int64_t first_heard);

/* The next `packets` begin at `time`, to the nearest block. A gap before them gets lost blocks, or
 * is skipped if it lasts over 30 s. With 0 packets, all before `time` are given up; one of those
 * that still comes gets no block. BEARING_OK, or BEARING_AGAIN until all blocks have been taken. */
BEARING_API bearing_result bearing_timeline_add(bearing_timeline* timeline, int64_t time,
                                                int packets);

/* The last `frames` of the packets that were just added are not heard. */
BEARING_API bearing_result bearing_timeline_trim(bearing_timeline* timeline, int frames);

/* No packet follows. There may be one more block. */
BEARING_API bearing_result bearing_timeline_finish(bearing_timeline* timeline);

/* BEARING_OK, or BEARING_AGAIN if there is no block. */
BEARING_API bearing_result bearing_timeline_next(bearing_timeline* timeline, bearing_block* block);

/* ---- Encoding -------------------------------------------------------------------------------- */

typedef struct bearing_encoder bearing_encoder;

typedef enum bearing_container {
  BEARING_CONTAINER_NONE,    /* packets */
  BEARING_CONTAINER_OGG,     /* the pages of a .brg file, each about a second long */
  BEARING_CONTAINER_OGG_LIVE /* a page for each packet, as soon as it is made */
} bearing_container;

typedef enum bearing_convention {
  BEARING_CONVENTION_AMBIX, /* ACN order, SN3D */
  BEARING_CONVENTION_N3D,   /* ACN order, N3D */
  BEARING_CONVENTION_FUMA   /* Furse-Malham, up to third order, mixed orders included */
} bearing_convention;

/* How directions are found, as for `bearing encode --analysis`. */
typedef enum bearing_analysis {
  BEARING_ANALYSIS_GREEDY,
  BEARING_ANALYSIS_MUSIC,
  BEARING_ANALYSIS_MPDR
} bearing_analysis;

/* What other Opus players hear of a stream with `stereo`. Version 3 is plain stereo Opus, and was
 * tried in opus_decode(), opusdec, FFmpeg, GStreamer, Chromium and Firefox; of Android's decoder
 * only the source was read. By that source Android refuses the mix of version 2, and opus_decode()
 * was found to play it as loud noise. */
typedef enum bearing_stereo_mix {
  BEARING_MIX_CARDIOIDS, /* one to the left and one to the right, and the head-locked pair */
  BEARING_MIX_BINAURAL,  /* the built-in head, facing the front, and the head-locked pair */
  BEARING_MIX_SUPPLIED   /* your own: each frame has its left and right after the `channels` */
} bearing_stereo_mix;

/* A packet, or with a container a page, for which only `bytes` and `count` are set. */
typedef struct bearing_chunk {
  size_t size;
  const uint8_t* bytes; /* valid during the callback */
  size_t count;
  int64_t end_position; /* with the pre-skip; the last packet's marks the end of the input */
  int key;
  int last;
} bearing_chunk;

typedef struct bearing_encoder_settings {
  size_t size;

  /* Kept. Runs on the thread that calls the encoder, and returns 0 on success. */
  int (*write)(void* user, const bearing_chunk* chunk);
  void* user;

  /* Ambisonics of order 1 to 7, and perhaps a head-locked pair; or the capsules of `array`; or
   * the channels of `layout`. */
  int channels;
  const char* array; /* a preset or a file, as for `bearing encode --array` */

  int bitrate; /* bit/s, Ogg's share included; by default it follows from the input */
  int slots;   /* one more than the most sources in a band */
  int low_delay;
  int cbr;
  int all_key; /* every packet is a key packet, for networks that lose some */

  bearing_container container;
  const char* const* tags; /* "NAME=value", ended by NULL; only with a container */

  int rate_hz; /* of the samples, from 4000 to 384000; any but 48000 adds a resampler's delay */
  bearing_convention convention;
  bearing_analysis analysis;
  int threads; /* up to 64. More than one changes no chunk, but each comes one block later */

  /* 1 to 3. By default it is the newest that the caller's header knew, as told by `size`. */
  int format_version;
  int stereo;           /* add a stereo mix; without one, version 3 is silence to other players */
  int constant_quality; /* let the rate follow the sound, in place of `bitrate` and `cbr` */
  float quality;        /* then from 0 to 10; 5 is about as good as the default bitrate */

  /* Either turns `stereo` on, unless it is zero. The mix has no effect on the scene. */
  bearing_stereo_mix mix;
  int mix_bitrate; /* bit/s, part of `bitrate` if that is set, and otherwise on top of it */

  /* The input is a mix for these loudspeakers, as for `bearing encode --input`: "5.1", "7.1.4", the
   * path of a layout file, or the channels' names, as in "L,C,R,Ls,Rs,LFE". Each channel becomes a
   * plane wave, and an LFE one from the front. bearing_format has the order of that scene. */
  const char* layout;
} bearing_encoder_settings;

BEARING_API bearing_result bearing_encoder_create(const bearing_encoder_settings* settings,
                                                  bearing_encoder** encoder);
BEARING_API void bearing_encoder_destroy(bearing_encoder* encoder);

BEARING_API bearing_result bearing_encoder_get_format(const bearing_encoder* encoder,
                                                      bearing_format* format);

/* The OpusHead packet, which WebM and MP4 need. It lasts as long as the encoder. */
BEARING_API bearing_result bearing_encoder_get_header(const bearing_encoder* encoder,
                                                      const uint8_t** bytes, size_t* count);

/* Takes `count` samples, a whole number of frames. The chunks do not depend on how the input is
 * divided. Samples that are not finite count as 0. BEARING_OK or BEARING_ERROR_IO. */
BEARING_API bearing_result bearing_encoder_write(bearing_encoder* encoder, const float* samples,
                                                 size_t count);

/* Writes the last chunks. BEARING_OK or BEARING_ERROR_IO. After it, or after an I/O error, the
 * encoder takes no more. */
BEARING_API bearing_result bearing_encoder_finish(bearing_encoder* encoder);

/* ---- Scoring: how close a recording is to its reference -------------------------------------- */

/* A whole recording, of up to an hour: binaural, or Ambisonics as an encoder takes it. */
typedef struct bearing_recording {
  size_t size;
  const float* samples; /* finite, and none above 1e10 */
  int frames;           /* at `rate_hz` */
  int channels;
  int rate_hz;                   /* from 4000 to 384000; default 48000 */
  bearing_convention convention; /* unless it is binaural */
} bearing_recording;

/* The head that hears Ambisonics, as in bearing_output_settings. */
typedef struct bearing_compare_settings {
  size_t size;
  const char* sofa;
  const void* head;
  size_t head_bytes;
} bearing_compare_settings;

/* The figures of `bearing compare`. They are objective scores, and no listening test. */
typedef struct bearing_score {
  size_t size;

  /* A rough estimate of a MUSHRA score: 100 exp(-sum of the five faults). 100 is identical. */
  float rating;
  float cues;            /* level and interaural level, counted less the more tonal the sound is */
  float blur, narrowing; /* interaural coherence that is lost, and that is gained */
  float tonality;        /* a change in how far partials stand above what lies between them */
  float attack;          /* a change in how deeply the envelope moves */

  /* (level_db + ild_db + coherence / 0.15) / 3. 0 is identical. */
  float error;
  float level_db, ild_db, coherence; /* mean errors in level, interaural level and coherence */

  /* Of the test. Both were taken out before it was scored. */
  float gain_db;
  int delay_frames; /* up to 250 ms either way */
} bearing_score;

/* Scores `test`, which is cut or filled with silence to the length of `reference`. The two may
 * differ in channels and rate. `settings` may be NULL. A silent reference is an error. The memory
 * that it takes grows with the length. */
BEARING_API bearing_result bearing_compare(const bearing_recording* reference,
                                           const bearing_recording* test,
                                           const bearing_compare_settings* settings,
                                           bearing_score* score);

#ifdef __cplusplus
}
#endif

#endif /* BEARING_BEARING_H */
