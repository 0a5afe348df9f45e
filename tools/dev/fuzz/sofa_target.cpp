// Heads and measured arrays. The sofa target takes whole files through libmysofa and libhdf5.
// Little damage gets past those, so the head target starts from what they give, or from a head
// file.
#include <limits>

#include "codec/array/array_response.h"
#include "decoder/outputs/head_file.h"
#include "tools/dev/fuzz/support.h"
#include "tools/load/array_file.h"
#include "tools/load/sofa_file.h"
#include "tools/load/sofa_variables.h"

namespace bearing::fuzz {
namespace {

std::string_view chars_of(Bytes input) {
  return {reinterpret_cast<const char*>(input.data()), input.size()};
}

void use(const HrirSet& head) {
  constexpr BinRange kBins{0, Framing::standard().bins()};
  std::vector<Complex> ears(HrirSet::kEars * kBins.size());
  for (const Vec3 direction : kDirections) {
    head.respond(direction, Framing::standard(), kBins, ears);
    require_bounded(ears, std::numeric_limits<float>::max());
  }
}

void use_sofa(Bytes input) {
  isolate_sofa_parsers(run_in_child);
  use(parse_head("input", chars_of(input)));
}

void use_head(Bytes input) {
  if (is_head_file(input)) return use(read_head_file(input));
  const Sofa sofa = interpret(SofaVariables::unpack(chars_of(input)), [](const std::string&) {});
  sofa.validate();
  ArrayResponse response(sofa_array("input", sofa), kDirections);
  require_bounded(response.at(1000), std::numeric_limits<float>::max());
  use(HrirSet(sofa));
}

std::vector<Input> sofa_seeds() {
  std::vector<Input> inputs;
  for (const std::string kind : {"netcdf", "netcdf-deflated", "spherical", "cartesian"}) {
    inputs.push_back(read_input(kFolder / "seeds" / ("sofa-" + kind)));
  }
  return inputs;
}

std::vector<Input> head_seeds() {
  const std::vector<Input> files = sofa_seeds();
  std::vector<Input> inputs = {pack_head_file(parse_sofa("seed", chars_of(files[0])))};
  for (const Input& file : files) inputs.push_back(bytes_of(read_with_hdf5(chars_of(file)).pack()));
  return inputs;
}

}  // namespace

const Target kSofa{"sofa", accepts<use_sofa>, sofa_seeds};
const Target kHead{"head", accepts<use_head>, head_seeds};

}  // namespace bearing::fuzz
