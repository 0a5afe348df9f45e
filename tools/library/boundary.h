// What every call of the C API does at the border: results for exceptions, and structs that grow.
#pragma once

#include <bearing/bearing.h>

#include <algorithm>
#include <cstring>
#include <functional>
#include <new>
#include <span>
#include <string>

#include "codec/base/error.h"
#include "codec/format/config.h"
#include "codec/format/probe.h"

namespace bearing::api {

// An error that knows its result.
class Failure : public Error {
 public:
  Failure(bearing_result code, const std::string& message) : Error(message), result(code) {}

  bearing_result result;
};

// Keeps the message for bearing_last_error(), and returns `result`.
bearing_result fail(bearing_result result, const char* message) noexcept;

// Empties what bearing_last_warnings() gives, and returns the function that adds to it.
std::function<void(const std::string&)> gather_warnings();

inline void require(bool condition, const char* message) {
  if (!condition) throw Failure(BEARING_ERROR_ARGUMENT, message);
}

template <class T>
T& given(T* pointer) {
  require(pointer != nullptr, "an argument is NULL");
  return *pointer;
}

template <class T>
std::span<T> given(T* pointer, size_t count) {
  require(pointer != nullptr || count == 0, "a buffer is NULL");
  return {pointer, count};
}

// Runs the body of a call. A plain Error becomes `on_error`.
template <class Body>
auto guarded(bearing_result on_error, Body body) noexcept -> decltype(body()) {
  try {
    return body();
  } catch (const Failure& failure) {
    return fail(failure.result, failure.what());
  } catch (const VersionError& error) {
    return fail(BEARING_ERROR_VERSION, error.what());
  } catch (const std::bad_alloc&) {
    return fail(BEARING_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return fail(on_error, error.what());
  } catch (...) {
    return fail(BEARING_ERROR_IO, "a callback threw an exception");
  }
}

template <class Body>
auto guarded(Body body) noexcept {
  return guarded(BEARING_ERROR_ARGUMENT, body);
}

template <class Struct>
size_t stated_size(const Struct* theirs) {
  const size_t size = given(theirs).size;
  require(size >= sizeof size && size <= 65536, "the size of a struct is not set");
  return size;
}

// The caller's struct may be that of an older version, or of a newer one if it uses nothing new.
template <class Struct>
Struct read_struct(const Struct* theirs) {
  const std::span bytes(reinterpret_cast<const char*>(theirs), stated_size(theirs));
  const size_t known = std::min(bytes.size(), sizeof(Struct));
  require(std::ranges::all_of(bytes.subspan(known), [](char byte) { return byte == 0; }),
          "a struct sets a field that is newer than this library");
  Struct ours{};
  std::memcpy(&ours, theirs, known);
  return ours;
}

template <class Struct>
bearing_result write_struct(Struct ours, Struct* theirs) {
  ours.size = stated_size(theirs);
  std::memset(theirs, 0, ours.size);
  std::memcpy(theirs, &ours, std::min(ours.size, sizeof(Struct)));
  return BEARING_OK;
}

bearing_result write_format(const StreamConfig& config, bool mix, bearing_format* format);

}  // namespace bearing::api
