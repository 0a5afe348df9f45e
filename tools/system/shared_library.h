// Libraries that only some commands need are opened at their first call. Linking them would load
// dozens more at every start of the program.
#pragma once

namespace bearing {

// Throws Error if the library, named by its soname, is not installed or lacks the symbol.
void* shared_symbol(const char* library, const char* name);

}  // namespace bearing

// A function or variable of such a library, with the type that its header gives it.
#define BEARING_SHARED(library, name)                                                  \
  (*[] {                                                                               \
    static auto* const address =                                                       \
        reinterpret_cast<decltype(&::name)>(::bearing::shared_symbol(library, #name)); \
    return address;                                                                    \
  }())
