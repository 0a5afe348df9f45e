// The two ways in which bad input is reported: set-up throws, per-packet code returns.
#pragma once

#include <stdexcept>
#include <string>

namespace bearing {

// Bad input or failed I/O. The message is one line that a user can act on.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// codec/ and decoder/ throw through these, so that they also compile with exceptions off. The
// message then goes to standard error and the program ends, unless it has its own throw_error().
[[noreturn]] void throw_error(const std::string& message);
[[noreturn]] void throw_out_of_memory();

// Why a packet cannot be decoded.
enum class [[nodiscard]] Status{
    ok,
    bad_framing,          // not one well-formed Opus packet for each stream
    bad_duration,         // a stream does not last one block
    bad_audio,            // libopus refuses a stream
    no_metadata,          // plain Opus
    no_slots,             // from version 3: the padding lacks the Opus streams
    unsupported_version,  // written for a later decoder
    bad_config,           // a field out of range, or at odds with the Opus header
    config_changed,       // a key packet changes what its link fixes
    needs_key,            // predicted from a packet that did not arrive
    truncated_metadata,
    bad_slot_count,
    bad_beam,
    bad_pair,
    bad_signature,
    bad_ceiling,
};

// A phrase for messages, such as "the metadata is cut short".
const char* describe(Status status) noexcept;

}  // namespace bearing
