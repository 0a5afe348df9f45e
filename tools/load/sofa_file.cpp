#include "tools/load/sofa_file.h"

#include <mysofa.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>

#include "codec/base/error.h"
#include "decoder/outputs/head_file.h"
#include "tools/load/sofa_variables.h"
#include "tools/system/input_file.h"
#include "tools/system/shared_library.h"

namespace bearing {
namespace {

using Hrtf = std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)>;

std::string attribute(const MYSOFA_ATTRIBUTE* list, std::string_view name) {
  for (; list; list = list->next) {
    if (list->name && list->value && name == list->name) return list->value;
  }
  return "";
}

constexpr float kAudibleLoss = 1e-4f;  // of a head's energy
constexpr float kRingHeight = 0.26f;   // 15 degrees

Isolation isolation = nullptr;

// Throws Error for a file that it cannot read. That may be only unusual, as with 32-bit floats.
SofaVariables read_with_mysofa(std::string_view bytes) {
  int error = 0;
  const Hrtf file(mysofa_load_data(bytes.data(), bytes.size(), &error), mysofa_free);
  if (!file || error != MYSOFA_OK) throw Error(kDamagedSofa);
  SofaVariables sofa{
      attribute(file->attributes, "SOFAConventions"),
      {static_cast<int>(file->M), static_cast<int>(file->R), static_cast<int>(file->N)}};
  const std::array<const MYSOFA_ARRAY*, SofaVariables::count> arrays = {
      &file->DataIR,          &file->DataSamplingRate, &file->DataDelay,    &file->SourcePosition,
      &file->EmitterPosition, &file->ListenerPosition, &file->ListenerView, &file->ListenerUp};
  for (int name = 0; name < SofaVariables::count; ++name) {
    const MYSOFA_ARRAY& array = *arrays[name];
    // It reports success for variables that it has passed over, and leaves their attributes.
    if (array.elements == 0 || array.values == nullptr) {
      if (name <= SofaVariables::source || array.attributes != nullptr) throw Error(kDamagedSofa);
      continue;
    }
    sofa.all[name] = {{array.values, array.values + array.elements},
                      attribute(array.attributes, "Type"),
                      attribute(array.attributes, "Units")};
  }
  return sofa;
}

template <SofaVariables (*kRead)(std::string_view)>
SofaVariables run_parser(std::string_view bytes) {
  if (isolation == nullptr) return kRead(bytes);
  // The last byte of the answer says whether it is the variables or the cause of a refusal.
  const Work work = [](std::string_view input) {
    try {
      return kRead(input).pack() + '+';
    } catch (const Error& error) {
      return std::string(error.what()) + '-';
    }
  };
  constexpr std::int64_t kCopies = 6;  // of the values as floats, from the file to the answer
  const Allowance allowance{.processor_s = 5 + static_cast<int>(bytes.size() >> 20),
                            .bytes = kCopies * 4 * kMaxSofaValues + 3 * std::ssize(bytes)};
  std::string answer = isolation(work, bytes, allowance).value_or("");
  if (answer.empty()) throw Error(kDamagedSofa);
  const bool refused = answer.back() == '-';
  answer.pop_back();
  if (refused) throw Error(answer);
  return SofaVariables::unpack(answer);
}

SofaVariables read_variables(std::string_view bytes) {
  if (bytes.empty()) throw Error("not a SOFA file: it is empty");
  if (!bytes.starts_with("\x89HDF\r\n\x1a\n")) throw Error("not a SOFA file");
  try {
    return run_parser<read_with_mysofa>(bytes);
  } catch (const Error&) {
    const std::string cause = "the SOFA file is damaged, or of a kind that needs ";
#ifdef BEARING_HDF5_NAME
    if (is_installed(BEARING_HDF5_NAME)) return run_parser<read_with_hdf5>(bytes);
    throw Error(cause + BEARING_HDF5_NAME ", which is not installed");
#else
    throw Error(cause + "libhdf5, which this build lacks; convert it with 'bearing head'");
#endif
  }
}

Sofa read_sofa(std::span<const char> bytes, const Warn& warn) {
  return interpret(read_variables({bytes.data(), bytes.size()}), warn);
}

// The power at an ear of a sound from the left, less that of one from the right.
float left_side_excess(const HrirSet& head, int ear) {
  float excess = 0;
  for (const float side : {1.0f, -1.0f}) {
    const auto responses = head.impulse_responses({0, side, 0});
    for (const float tap : responses[ear]) excess += side * tap * tap;
  }
  return excess;
}

HrirSet head_of(const Sofa& sofa, const Warn& warn) {
  HrirSet head(sofa);
  if (head.lost_share() > kAudibleLoss) {
    warn("the responses are cut to 20 ms; the rest, such as a room's tail, is " +
         format_number(-10 * std::log10(head.lost_share()), 0) + " dB down and is dropped");
  }
  if (head.directions() < sofa.measurements * 9 / 10) {
    warn(std::to_string(head.directions()) + " of its " + std::to_string(sofa.measurements) +
         " measurements are used: one for each direction, from the farthest distance");
  }
  bool ring = true;
  for (int i = 0; i < sofa.measurements; ++i) {
    ring &= std::abs(normalized(sofa.position_m(i)).z) < kRingHeight;
  }
  if (ring) warn("it has only directions near the horizon, so height will not be heard");
  if (left_side_excess(head, 0) < -0.5f && left_side_excess(head, 1) > 0.5f) {
    warn("each ear hears the far side louder: its ears or its azimuths may be swapped");
  }
  return head;
}

// Puts the name before each warning and error. The warnings wait, since a refusal is one line.
auto about(const std::string& name, const Warn& warn, const auto& read) {
  try {
    std::vector<std::string> warnings;
    auto result = read([&](const std::string& cause) { warnings.push_back(name + ": " + cause); });
    if (warn) std::ranges::for_each(warnings, warn);
    return result;
  } catch (const Error& error) {
    throw Error(name + ": " + error.what());
  }
}

std::string read_bytes(const std::string& path) {
  std::error_code failure;
  if (path != "-" && !std::filesystem::exists(path, failure) && !failure) {
    throw Error(path + ": SOFA file not found");
  }
  InputFile file(path);
  file.make_seekable();
  const std::int64_t size = file.size().value_or(0);
  if (size > kMaxSofaBytes) file.fail("a SOFA file may have at most 512 MiB");
  return file.peek(0, size);
}

}  // namespace

void isolate_sofa_parsers(Isolation run) { isolation = run; }

Sofa parse_sofa(const std::string& name, std::span<const char> bytes, const Warn& warn) {
  return about(name, warn, [&](const Warn& hear) { return read_sofa(bytes, hear); });
}

Sofa load_sofa(const std::string& path, const Warn& warn) {
  return parse_sofa(path, read_bytes(path), warn);
}

HrirSet parse_head(const std::string& name, std::span<const char> bytes, const Warn& warn) {
  const Bytes file(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  return about(name, warn, [&](const Warn& hear) {
    return is_head_file(file) ? read_head_file(file) : head_of(read_sofa(bytes, hear), hear);
  });
}

HrirSet load_head(const std::string& path, const Warn& warn) {
  return path.empty() ? HrirSet::default_head() : parse_head(path, read_bytes(path), warn);
}

}  // namespace bearing
