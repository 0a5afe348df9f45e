// What a program finds around itself.
#pragma once

#include <filesystem>

namespace bearing {

std::filesystem::path program_folder();

bool errors_go_to_terminal();

// A new folder that only this user can enter. The caller removes it. Throws Error.
std::filesystem::path make_temporary_folder();

}  // namespace bearing
