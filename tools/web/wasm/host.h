// The border with JavaScript, whose side is src/decoder/native.ts. Each reader and each renderer
// there has an instance of the module to itself, so here they are globals. Positions are doubles,
// which hold them exactly.
#pragma once

#include "codec/base/bytes.h"
#include "codec/format/config.h"

#ifdef __wasm__
#define BEARING_EXPORT(name) extern "C" __attribute__((export_name(#name)))
#define BEARING_IMPORT(name) extern "C" __attribute__((import_module("host"), import_name(#name)))
#else  // for the linter
#define BEARING_EXPORT(name) extern "C"
#define BEARING_IMPORT(name) extern "C"
#endif

// Gives the count, 0 at the end, or -1 if those bytes have not arrived.
BEARING_IMPORT(read_bytes) int read_bytes(double offset, uint8_t* bytes, size_t count);

// Makes a track's next packet the input. Gives 1, 0 at the end, or -1 if it has not arrived.
BEARING_IMPORT(read_sample) int read_sample(double* time_s);
BEARING_IMPORT(seek_track) void seek_track(double time_s);

BEARING_IMPORT(on_link) void on_link(const void* setup, size_t size, int order, bool head_locked);
BEARING_IMPORT(on_tag)
void on_tag(const char* name, size_t name_size, const char* value, size_t value_size);
BEARING_IMPORT(on_packet)
void on_packet(const uint8_t* bytes, size_t size, double position, int skip, int frames);
BEARING_IMPORT(on_waves) void on_waves(const float* values, size_t count);
BEARING_IMPORT(on_warning) void on_warning(const char* text, size_t size);
BEARING_IMPORT(on_error) void on_error(const char* text, size_t size);  // throws

namespace bearing::web {

// What a renderer needs of a link. JavaScript carries its bytes from one instance to another.
struct LinkSetup {
  StreamConfig config;
  float gain = 1;
};

// The bytes that JavaScript has set for this call.
Bytes input();

}  // namespace bearing::web
