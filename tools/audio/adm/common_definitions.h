// The channels that any ADM file may name without defining them (ITU-R BS.2094).
#pragma once

#include <cstdint>
#include <optional>

#include "tools/audio/adm/block.h"

namespace bearing::adm {

// The ID is the digits of "AC_00010003": a type and a number. Nothing if there is no such channel.
std::optional<Block> common_block(std::uint32_t id);

}  // namespace bearing::adm
