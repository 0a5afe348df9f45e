#include "tools/load/hdf5_sofa.h"

#include <dlfcn.h>
#include <hdf5.h>

#include <mutex>
#include <string>
#include <vector>

#include "codec/base/error.h"
#include "tools/load/sofa_file.h"

namespace bearing {
namespace {

void* symbol(const char* name) {
  static void* const library = dlopen(BEARING_HDF5_NAME, RTLD_NOW);
  void* const address = library ? dlsym(library, name) : nullptr;
  if (!address) {
    throw Error("the SOFA file is damaged, or of a kind that needs " BEARING_HDF5_NAME
                ", which is not installed");
  }
  return address;
}

// A function or variable of libhdf5, with the type that its header gives it.
#define HDF5(name) (*reinterpret_cast<decltype(&(name))>(symbol(#name)))

template <class Result>
Result checked(Result result) {
  if (result < 0) throw Error("the SOFA file is damaged or cut short");
  return result;
}

// Owns any object of the library.
class Handle {
 public:
  explicit Handle(hid_t id) : release_(HDF5(H5Idec_ref)), id_(checked(id)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { release_(id_); }

  hid_t operator*() const noexcept { return id_; }

 private:
  int (*release_)(hid_t);
  hid_t id_;
};

// Empty if there is no such text.
std::string text_attribute(hid_t object, const char* name) {
  if (checked(HDF5(H5Aexists)(object, name)) == 0) return "";
  const Handle attribute(HDF5(H5Aopen)(object, name, H5P_DEFAULT));
  const Handle type(HDF5(H5Aget_type)(*attribute));
  const Handle space(HDF5(H5Aget_space)(*attribute));
  const std::size_t size = HDF5(H5Tget_size)(*type);
  if (HDF5(H5Tget_class)(*type) != H5T_STRING || size > 1024 ||
      HDF5(H5Sget_simple_extent_npoints)(*space) != 1) {
    return "";
  }
  if (HDF5(H5Tis_variable_str)(*type) > 0) {
    char* characters = nullptr;
    checked(HDF5(H5Aread)(*attribute, *type, &characters));
    std::string text = characters ? characters : "";
    HDF5(H5free_memory)(characters);
    return text;
  }
  std::vector<char> characters(size + 1);
  checked(HDF5(H5Aread)(*attribute, *type, characters.data()));
  return characters.data();
}

struct Variable {
  std::vector<hsize_t> shape;
  std::vector<float> values;
  std::string type;
};

// Empty if the file has none of that name.
Variable read_variable(hid_t file, const char* name) {
  if (checked(HDF5(H5Lexists)(file, name, H5P_DEFAULT)) == 0) return {};
  const Handle data(HDF5(H5Dopen2)(file, name, H5P_DEFAULT));
  const Handle space(HDF5(H5Dget_space)(*data));
  Variable variable{
      .shape = std::vector<hsize_t>(checked(HDF5(H5Sget_simple_extent_ndims)(*space))),
      .values = {},
      .type = text_attribute(*data, "Type")};
  checked(HDF5(H5Sget_simple_extent_dims)(*space, variable.shape.data(), nullptr));
  double count = 1;
  for (const hsize_t size : variable.shape) count *= static_cast<double>(size);
  if (count > kMaxSofaValues) {
    throw Error(std::string(name) + " of a SOFA file may have at most 100 million values");
  }
  if (count == 0) return {};
  variable.values.resize(static_cast<std::size_t>(count));
  checked(HDF5(H5Dread)(*data, HDF5(H5T_NATIVE_FLOAT_g), H5S_ALL, H5S_ALL, H5P_DEFAULT,
                        variable.values.data()));
  return variable;
}

}  // namespace

Sofa parse_sofa_with_hdf5(std::span<const char> bytes) {
  static std::mutex mutex;  // not every build of libhdf5 is safe for threads
  const std::scoped_lock lock(mutex);
  checked(HDF5(H5open)());
  HDF5(H5Eset_auto2)(H5E_DEFAULT, nullptr, nullptr);  // or it prints its errors

  const Handle access(HDF5(H5Pcreate)(HDF5(H5P_CLS_FILE_ACCESS_ID_g)));
  checked(HDF5(H5Pset_fapl_core)(*access, bytes.size(), false));
  checked(HDF5(H5Pset_file_image)(*access, const_cast<char*>(bytes.data()), bytes.size()));
  constexpr unsigned kReadOnly = 0;  // the header's name for it hides a call
  const Handle file(HDF5(H5Fopen)("SOFA file in memory", kReadOnly, *access));

  Sofa sofa;
  sofa.convention = text_attribute(*file, "SOFAConventions");
  if (sofa.convention.empty()) throw Error("not a SOFA file: it is HDF5 with no SOFAConventions");
  Variable responses = read_variable(*file, "Data.IR");
  if (responses.shape.size() == 3) {
    sofa.measurements = static_cast<int>(responses.shape[0]);
    sofa.receivers = static_cast<int>(responses.shape[1]);
    sofa.taps = static_cast<int>(responses.shape[2]);
    sofa.responses = std::move(responses.values);
  }
  const Variable rates = read_variable(*file, "Data.SamplingRate");
  if (!rates.values.empty()) sofa.rate_hz = rates.values[0];
  sofa.delays = read_variable(*file, "Data.Delay").values;
  Variable positions = read_variable(*file, "SourcePosition");
  sofa.positions = std::move(positions.values);
  sofa.cartesian = positions.type == "cartesian";
  return sofa;
}

}  // namespace bearing
