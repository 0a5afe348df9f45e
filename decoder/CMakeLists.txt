pkg_check_modules(MySofa REQUIRED IMPORTED_TARGET GLOBAL libmysofa)
pkg_check_modules(Qhull REQUIRED IMPORTED_TARGET GLOBAL qhull_r)

bearing_library(bearing_decoder)
target_link_libraries(bearing_decoder PUBLIC bearing_codec PRIVATE PkgConfig::MySofa PkgConfig::Qhull)

bearing_tests(decoder_tests bearing_decoder)
