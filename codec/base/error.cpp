#include "codec/base/error.h"

#include <cstdio>
#include <cstdlib>
#include <new>

namespace bearing {

#if __cpp_exceptions
void throw_error(const std::string& message) { throw Error(message); }
void throw_out_of_memory() { throw std::bad_alloc(); }
#else
[[gnu::weak]] void throw_error(const std::string& message) {
  std::fputs((message + '\n').c_str(), stderr);
  std::abort();
}
void throw_out_of_memory() { throw_error("out of memory"); }
#endif

const char* describe(Status status) noexcept {
  switch (status) {
    case Status::ok:
      return "no error";
    case Status::bad_framing:
      return "the Opus framing is malformed";
    case Status::bad_duration:
      return "an Opus stream does not last one block";
    case Status::bad_audio:
      return "an Opus stream cannot be decoded";
    case Status::no_metadata:
      return "it is Opus without bearing metadata";
    case Status::no_slots:
      return "its padding has lost the scene";
    case Status::unsupported_version:
      return "its format version is newer than this decoder";
    case Status::bad_config:
      return "the configuration is invalid";
    case Status::config_changed:
      return "the configuration changes within a link";
    case Status::needs_key:
      return "it depends on a packet that is missing";
    case Status::truncated_metadata:
      return "the metadata is cut short";
    case Status::bad_slot_count:
      return "a band has a number of slots that the stream cannot carry";
    case Status::bad_beam:
      return "a beam is out of range";
    case Status::bad_pair:
      return "a gain or a prediction of the stereo pair is out of range";
    case Status::bad_signature:
      return "a signature is out of range";
    case Status::bad_ceiling:
      return "a ceiling is out of range";
  }
  return "unknown error";
}

}  // namespace bearing
