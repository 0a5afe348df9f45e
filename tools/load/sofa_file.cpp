#include "tools/load/sofa_file.h"

#include <mysofa.h>

#include <filesystem>
#include <memory>

#include "codec/base/error.h"
#include "decoder/outputs/head_file.h"
#include "tools/io/input_file.h"
#include "tools/load/hdf5_sofa.h"

namespace bearing {
namespace {

using Hrtf = std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)>;

std::string attribute(const MYSOFA_ATTRIBUTE* list, std::string_view name) {
  for (; list; list = list->next) {
    if (list->name && list->value && name == list->name) return list->value;
  }
  return "";
}

std::vector<float> values(const MYSOFA_ARRAY& array) {
  if (!array.values) return {};
  return {array.values, array.values + array.elements};
}

Sofa convert(const MYSOFA_HRTF& file) {
  const std::vector<float> rates = values(file.DataSamplingRate);
  return {.convention = attribute(file.attributes, "SOFAConventions"),
          .measurements = static_cast<int>(file.M),
          .receivers = static_cast<int>(file.R),
          .taps = static_cast<int>(file.N),
          .rate_hz = rates.empty() ? 0 : rates[0],
          .responses = values(file.DataIR),
          .delays = values(file.DataDelay),
          .positions = values(file.SourcePosition),
          .cartesian = attribute(file.SourcePosition.attributes, "Type") == "cartesian"};
}

// What libmysofa cannot read may be only unusual, such as responses in 32-bit floats.
Sofa parse_sofa(std::span<const char> bytes) {
  if (bytes.empty()) throw Error("not a SOFA file: it is empty");
  if (!std::string_view(bytes.data(), bytes.size()).starts_with("\x89HDF\r\n\x1a\n")) {
    throw Error("not a SOFA file");
  }
  int error = 0;
  const Hrtf file(mysofa_load_data(bytes.data(), bytes.size(), &error), mysofa_free);
  if (!file || error != MYSOFA_OK) return parse_sofa_with_hdf5(bytes);
  // It reports success for variables that it has passed over.
  for (const MYSOFA_ARRAY* array :
       {&file->DataIR, &file->DataSamplingRate, &file->DataDelay, &file->SourcePosition}) {
    if (array->elements == 0) return parse_sofa_with_hdf5(bytes);
  }
  return convert(*file);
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

Sofa load_sofa(const std::string& path) {
  const std::string bytes = read_bytes(path);
  try {
    return parse_sofa(bytes);
  } catch (const Error& error) {
    throw Error(path + ": " + error.what());
  }
}

HrirSet parse_head(const std::string& name, std::span<const char> bytes) {
  const Bytes file(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  try {
    return is_head_file(file) ? read_head_file(file) : HrirSet(parse_sofa(bytes));
  } catch (const Error& error) {
    throw Error(name + ": " + error.what());
  }
}

HrirSet load_head(const std::string& path) {
  return path.empty() ? HrirSet::default_head() : parse_head(path, read_bytes(path));
}

}  // namespace bearing
