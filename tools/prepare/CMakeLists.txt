pkg_check_modules(Ebur128 REQUIRED IMPORTED_TARGET libebur128)

bearing_library(bearing_prepare)
target_link_libraries(bearing_prepare PUBLIC bearing_encoding PRIVATE PkgConfig::Ebur128)

bearing_tests(prepare_tests bearing_prepare)
