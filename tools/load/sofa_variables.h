// A SOFA file as either library reads it, and what AES69 makes of that.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "decoder/outputs/sofa.h"
#include "tools/system/child_process.h"
#include "tools/text/text.h"

namespace bearing {

struct SofaVariables {
  struct Variable {
    std::vector<float> values{};  // empty if the file has none
    std::string type{}, units{};
  };

  enum Name { responses, rate, delays, source, emitter, listener, view, up, count };
  static constexpr std::array<const char*, count> kNames = {
      "Data.IR",         "Data.SamplingRate", "Data.Delay",   "SourcePosition",
      "EmitterPosition", "ListenerPosition",  "ListenerView", "ListenerUp"};

  std::string convention{};
  std::array<std::int32_t, 3> shape{};  // of the responses: measurements, receivers, taps
  std::array<Variable, count> all{};

  // As bytes, to pass between processes. unpack() throws Error unless they are whole.
  [[nodiscard]] std::string pack() const;
  static SofaVariables unpack(std::string_view bytes);
};

// Both libraries crash or hang on some damaged files, so each runs in a child process, with this.
Allowance allowance_for_sofa(std::size_t file_bytes);

// With the sources as the listener has them, wherever that stands and faces. The result is not yet
// validated. Throws Error, without a file name.
Sofa interpret(SofaVariables file, const Warn& warn);

}  // namespace bearing
