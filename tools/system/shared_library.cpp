#include "tools/system/shared_library.h"

#include <dlfcn.h>

#include <string>

#include "codec/base/error.h"

namespace bearing {

bool is_installed(const char* library) { return dlopen(library, RTLD_NOW) != nullptr; }

void* shared_symbol(const char* library, const char* name) {
  void* const handle = dlopen(library, RTLD_NOW);
  if (handle == nullptr) throw Error(std::string(library) + " is not installed");
  void* const address = dlsym(handle, name);
  if (address == nullptr) throw Error(std::string(library) + " has no " + name);
  return address;
}

}  // namespace bearing
