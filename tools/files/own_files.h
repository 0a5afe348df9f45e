// Which files bearing wrote, and whether their names say what they hold.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace bearing {

enum class Product { stream, audio, map, head };

// By its content. False for whatever is not a regular file that can be read.
bool is_product(const std::string& path, Product product);

// Whether writing the product there destroys nothing but an earlier one: the file is absent, empty,
// a pipe or a device, or that product. A name in .brg is a stream's even if that is damaged.
bool may_replace(const std::string& path, Product product);

// A warning, if the name has an extension that is not among those of the format.
std::vector<std::string> check_name(const std::string& path, const std::string& format,
                                    std::initializer_list<std::string_view> extensions);

}  // namespace bearing
