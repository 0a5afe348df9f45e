pkg_check_modules(MySofa REQUIRED IMPORTED_TARGET GLOBAL libmysofa)

bearing_library(bearing_decoder)
target_link_libraries(bearing_decoder PUBLIC bearing_codec PRIVATE PkgConfig::MySofa)

bearing_tests(decoder_tests bearing_decoder)
