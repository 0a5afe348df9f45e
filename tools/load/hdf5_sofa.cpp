#include <hdf5.h>

#include <algorithm>
#include <mutex>
#include <string>
#include <vector>

#include "codec/base/error.h"
#include "tools/load/sofa_file.h"
#include "tools/load/sofa_variables.h"
#include "tools/system/shared_library.h"

namespace bearing {
namespace {

#define HDF5(name) BEARING_SHARED(BEARING_HDF5_NAME, name)

constexpr double kMaxValuesPerByte = 1100;  // more than deflate can pack

template <class Result>
Result checked(Result result) {
  if (result < 0) throw Error(kDamagedSofa);
  return result;
}

// Owns any object of the library.
class Object {
 public:
  explicit Object(hid_t id) : release_(&HDF5(H5Idec_ref)), id_(checked(id)) {}
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  ~Object() { release_(id_); }

  hid_t operator*() const noexcept { return id_; }

 private:
  int (*release_)(hid_t);
  hid_t id_;
};

// Empty if there is no such text.
std::string text_attribute(hid_t object, const char* name) {
  if (checked(HDF5(H5Aexists)(object, name)) == 0) return "";
  const Object attribute(HDF5(H5Aopen)(object, name, H5P_DEFAULT));
  const Object type(HDF5(H5Aget_type)(*attribute));
  const Object space(HDF5(H5Aget_space)(*attribute));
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

// Empty if the file has none of that name.
SofaVariables::Variable read_variable(hid_t file, std::size_t file_bytes, const char* name,
                                      std::vector<hsize_t>& shape) {
  shape.clear();
  if (checked(HDF5(H5Lexists)(file, name, H5P_DEFAULT)) == 0) return {};
  const Object data(HDF5(H5Dopen2)(file, name, H5P_DEFAULT));
  const Object space(HDF5(H5Dget_space)(*data));
  SofaVariables::Variable variable{.type = text_attribute(*data, "Type"),
                                   .units = text_attribute(*data, "Units")};
  shape.resize(checked(HDF5(H5Sget_simple_extent_ndims)(*space)));
  checked(HDF5(H5Sget_simple_extent_dims)(*space, shape.data(), nullptr));
  double count = HDF5(H5Sget_simple_extent_npoints)(*space) != 0 ? 1 : 0;
  for (const hsize_t size : shape) count *= static_cast<double>(size);
  if (count > kMaxSofaValues) {
    throw Error(std::string(name) + " of a SOFA file may have at most 100 million values");
  }
  if (count > kMaxValuesPerByte * static_cast<double>(file_bytes)) throw Error(kDamagedSofa);
  if (count == 0) return {};
  variable.values.resize(static_cast<std::size_t>(count));
  checked(HDF5(H5Dread)(*data, HDF5(H5T_NATIVE_FLOAT_g), H5S_ALL, H5S_ALL, H5P_DEFAULT,
                        variable.values.data()));
  return variable;
}

// While it lives, libhdf5 prints no errors. The host program may use the library too.
class Silence {
 public:
  Silence() : set_(&HDF5(H5Eset_auto2)) {
    HDF5(H5Eget_auto2)(H5E_DEFAULT, &print_, &data_);
    set_(H5E_DEFAULT, nullptr, nullptr);
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
  ~Silence() { set_(H5E_DEFAULT, print_, data_); }

 private:
  decltype(&H5Eset_auto2) set_;
  H5E_auto2_t print_ = nullptr;
  void* data_ = nullptr;
};

}  // namespace

SofaVariables read_with_hdf5(std::string_view bytes) {
  static std::mutex mutex;  // not every build of libhdf5 is thread-safe
  const std::scoped_lock lock(mutex);
  checked(HDF5(H5open)());
  const Silence silence;

  const Object access(HDF5(H5Pcreate)(HDF5(H5P_CLS_FILE_ACCESS_ID_g)));
  checked(HDF5(H5Pset_fapl_core)(*access, bytes.size(), false));
  checked(HDF5(H5Pset_file_image)(*access, const_cast<char*>(bytes.data()), bytes.size()));
  constexpr unsigned kReadOnly = 0;  // the header's name for it hides a call
  const Object file(HDF5(H5Fopen)("SOFA file in memory", kReadOnly, *access));

  SofaVariables sofa{.convention = text_attribute(*file, "SOFAConventions")};
  if (sofa.convention.empty()) throw Error("not a SOFA file: it is HDF5 with no SOFAConventions");
  std::vector<hsize_t> shape;
  for (int name = 0; name < SofaVariables::count; ++name) {
    sofa.all[name] = read_variable(*file, bytes.size(), SofaVariables::kNames[name], shape);
    if (name == SofaVariables::responses && shape.size() == 3 && !sofa.all[name].values.empty()) {
      std::ranges::copy(shape, sofa.shape.begin());
    }
  }
  return sofa;
}

}  // namespace bearing
