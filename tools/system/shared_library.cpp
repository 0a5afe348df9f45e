#include "tools/system/shared_library.h"

#include <dlfcn.h>

#include <string>

#include "codec/base/error.h"

namespace bearing {

void* shared_symbol(const char* library, const char* name) {
  void* const handle = dlopen(library, RTLD_NOW);  // it stays open
  if (handle == nullptr) throw Error(std::string(library) + " is not installed");
  void* const address = dlsym(handle, name);
  if (address == nullptr) throw Error(std::string(library) + " has no " + name);
  return address;
}

}  // namespace bearing
