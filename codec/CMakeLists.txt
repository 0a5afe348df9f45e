find_package(Eigen3 3.4 REQUIRED NO_MODULE)
pkg_check_modules(Opus REQUIRED IMPORTED_TARGET GLOBAL opus)
pkg_check_modules(Ogg REQUIRED IMPORTED_TARGET GLOBAL ogg)
pkg_check_modules(KissFFT REQUIRED IMPORTED_TARGET GLOBAL kissfft-float)

bearing_library(bearing_codec)
target_link_libraries(bearing_codec PUBLIC PkgConfig::Opus PkgConfig::Ogg PkgConfig::KissFFT Eigen3::Eigen)

bearing_tests(codec_tests bearing_codec)
