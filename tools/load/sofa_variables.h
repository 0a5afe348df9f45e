// A SOFA file as either library reads it, and what AES69 makes of that.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "decoder/outputs/sofa.h"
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

inline constexpr const char* kDamagedSofa = "the SOFA file is damaged or cut short";

// For the files that libmysofa cannot read: 32-bit floats, attributes of netCDF's string type, and
// large or finely chunked data. Throws Error, without a file name.
SofaVariables read_with_hdf5(std::string_view bytes);

// With the sources as the listener has them, wherever that stands and faces. The result is not yet
// validated. Throws Error, without a file name.
Sofa interpret(SofaVariables file, const Warn& warn);

}  // namespace bearing
