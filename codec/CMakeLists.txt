find_package(Eigen3 3.4 REQUIRED NO_MODULE)
pkg_check_modules(Opus REQUIRED IMPORTED_TARGET GLOBAL opus)
pkg_check_modules(Ogg REQUIRED IMPORTED_TARGET GLOBAL ogg)
pkg_check_modules(KissFFT REQUIRED IMPORTED_TARGET GLOBAL kissfft-float)
pkg_check_modules(Highway REQUIRED IMPORTED_TARGET GLOBAL libhwy)

# Kernels are built for AVX-512, AVX2, SSSE3 or NEON, and for plain floats.
set_property(TARGET PkgConfig::Highway APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS
  "HWY_DISABLED_TARGETS=(HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

bearing_library(bearing_codec base dsp format array)
target_link_libraries(bearing_codec PUBLIC PkgConfig::Opus PkgConfig::Ogg PkgConfig::KissFFT
  PkgConfig::Highway Eigen3::Eigen)

include(${PROJECT_SOURCE_DIR}/cmake/HuffmanTables.cmake)
bearing_huffman_tables(${PROJECT_SOURCE_DIR}/format-spec/huffman.json huffman_lengths.inc)
set_source_files_properties(format/huffman.cpp
  PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})

bearing_tests(codec_tests bearing_codec)
