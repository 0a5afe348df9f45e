pkg_check_modules(Cairo REQUIRED IMPORTED_TARGET GLOBAL cairo)

bearing_library(bearing_map)
target_link_libraries(bearing_map PUBLIC bearing_decoder PRIVATE bearing_text PkgConfig::Cairo)

bearing_tests(map_tests bearing_map)
