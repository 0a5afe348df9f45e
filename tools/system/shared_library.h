// Libraries that few runs need are opened at their first call, so that the rest works without
// them. bearing_load_on_demand() in cmake/Targets.cmake finds their headers and names.
#pragma once

namespace bearing {

// Opens the library if it can. It stays open.
bool is_installed(const char* library);

// Throws Error if the library is not installed or lacks the symbol.
void* shared_symbol(const char* library, const char* name);

}  // namespace bearing

// A function or variable of such a library, with the type that its header gives it.
#define BEARING_SHARED(library, name)                                                  \
  (*[] {                                                                               \
    static auto* const address =                                                       \
        reinterpret_cast<decltype(&::name)>(::bearing::shared_symbol(library, #name)); \
    return address;                                                                    \
  }())
